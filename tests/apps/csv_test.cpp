#include "cli/csv.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "cli/user_error.hpp"
#include "support/testing.hpp"

namespace eipa::apps {
namespace {

using namespace test;

CsvTable round_trip(const Record& record) { return parse_csv(csv_header(record) + csv_line(record), "a.csv"); }

TEST(Csv, FollowsRfc4180) {
  const Record record = {{"text", "say \"a,b\""}, {"count", Index{-3}}, {"absent", std::nan("")}, {"large", inf}};
  EXPECT_EQ(csv_header(record), "text,count,absent,large\r\n");
  EXPECT_EQ(csv_line(record), "\"say \"\"a,b\"\"\",-3,,\r\n");
}

TEST(Csv, NumbersReadBackExactly) {
  using Limits = std::numeric_limits<double>;
  for (const double value : {0.1 + 0.2, -1.0 / 3, 1.234, 123.456, 1e22, Limits::max(), Limits::denorm_min()}) {
    EXPECT_EQ(round_trip({{"name", "A"}, {"value", value}}).number(0, 1), value);
  }
}

TEST(Csv, TextStaysTextInASpreadsheet) {
  for (const std::string text : {"=1+1", "+A", "-A", "@A", "007", "1e5", "1.50", "'quoted"}) {
    EXPECT_EQ(csv_line({{"name", text}}), "'" + text + "\r\n");
  }
  for (const std::string text : {"HS71", "10FOLDTR", "N=10", "0.1.0"}) {
    EXPECT_EQ(csv_line({{"name", text}}), text + "\r\n");
  }
}

TEST(Csv, TextReadsBack) {
  for (const std::string text : {"=1+1", "'", "'=A", "1,5", "a;b;c;d", "two\nlines", "\"", " spaced ", "Müller", ""}) {
    EXPECT_THAT(round_trip({{"name", text}, {"n", Index{1}}}).rows, ElementsAre(ElementsAre(text, "1")));
  }
}

TEST(Csv, ReadsWhatSpreadsheetsSave) {
  for (const char* text : {
           "\xEF\xBB\xBFname,seconds\r\nA,1234.5\r\n",
           "name;seconds\nA;1234,5",
           "sep=;\r\nname;seconds\r\n;\r\nA;1.234,5\r\n\r\n",
           "name\tseconds\t\rA\t1234,5\t\r",
           "Last night,\n\nSeconds , Name\n\"1,234.5\", A\n",
           "name,seconds\nname,seconds\nA,\"1234,5\"\n",
       }) {
    const CsvTable table = parse_csv(text, "a.csv");
    ASSERT_EQ(table.rows.size(), 1U) << text;
    EXPECT_EQ(table.rows[0][table.column("name")], "A") << text;
    EXPECT_EQ(table.number(0, table.column("seconds")), 1234.5) << text;
  }
}

TEST(Csv, AStrayByteOrQuoteChangesNoOtherCell) {
  EXPECT_THAT(parse_csv("a,b\nMüller,M\xFCller\n5\" pipe,\"x\"\n", "a.csv").rows,
              ElementsAre(ElementsAre("Müller", "Müller"), ElementsAre("5\" pipe", "x")));
}

TEST(Csv, OtherNumbersSettleAnAmbiguousOne) {
  EXPECT_EQ(parse_csv("a;b\n1.234;0,5\n", "a.csv").number(0, 0), 1234);
  EXPECT_EQ(parse_csv("a;b\n1.234;0.5\n", "a.csv").number(0, 0), 1.234);
}

TEST(Csv, ExponentsMayKeepTheirPointsAmongDecimalCommas) {
  for (const auto& [cell, value] : {std::pair{"1,250", 1.25}, {"0,25", 0.25}, {"1.250", 1.25}, {"1.250,5", 1250.5}}) {
    const CsvTable table = parse_csv(std::string("a;b;c\n5.5e-17;1.4E-10;") + cell, "a.csv");
    EXPECT_EQ(table.number(0, 0), 5.5e-17) << cell;
    EXPECT_EQ(table.number(0, 2), value) << cell;
  }
  EXPECT_EQ(parse_csv("a,b,c\n0.5,0.5,\"0,25\"", "a.csv").number(0, 2), 0.25);
}

TEST(Csv, StatesItsLimits) {
  const std::string widest(apps::most_csv_columns - 1, ',');
  EXPECT_EQ(apps::parse_csv("a" + widest + "b\n", "wide.csv").columns.size(), apps::most_csv_columns);
  EXPECT_THAT([&] { (void)apps::parse_csv("a," + widest + "b\n", "wide.csv"); },
              ThrowsMessage<apps::UserError>(HasSubstr("wide.csv:1: the row is over the limit of 16384")));
  // Short rows would be filled up to the header's width.
  std::string tall = "a" + widest + "b\n";
  for (int row = 0; row < 7000; ++row) tall += "1\n";
  EXPECT_THAT([&] { (void)apps::parse_csv(tall, "tall.csv"); },
              ThrowsMessage<apps::UserError>(HasSubstr("the table is over the limit")));
}

TEST(Csv, ErrorsNameThePlace) {
  const auto expect_error = [](const char* text, const char* message) {
    const auto read = [text] {
      const CsvTable table = parse_csv(text, "a.csv");
      return table.number(table.rows.size() - 1, table.column("b"));
    };
    EXPECT_THAT(read, ThrowsMessage<UserError>(HasSubstr(message)));
  };
  expect_error("a,b\n1,\"open\n\n", "a.csv:2: a quote is never closed");
  expect_error("a,b\n1,\"2\"3\n", "a.csv:2: text after a closing quote");
  expect_error("a,b\n\n1,2,3\n", "a.csv:3: the row has 3 cells");
  expect_error("a,b\n\"x\ny\",1\n1,fast\n", "a.csv:4: b is \"fast\"");
  expect_error("a,c\n1,2\n", "no column \"b\"");
  expect_error("b,B\n1,2\n", "two columns are called \"b\"");
}

}  // namespace
}  // namespace eipa::apps
