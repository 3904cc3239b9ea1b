// Whatever the SIF reader leaves out gets a notice with its line, and nothing else gets one.

#include "io/sif/sketch.hpp"

namespace eipa::sif {
namespace {

using namespace test;

/// The cards start on line 8.
std::string after_groups(const std::string& cards) {
  return "NAME;IE|1||1;VARIABLES;|X;|Y;GROUPS;N|OBJ;" + cards + ";ENDATA";
}

void expect_one_notice_each(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& [sketch, notice] : cases)
    EXPECT_THAT(read_sketch(sketch).notices, ElementsAre(HasSubstr(notice))) << sketch;
}

TEST(SifNotices, NameTextPastTheLastField) {
  expect_one_notice_each({{after_groups("N|OBJ|X|1.0|Y|1.0|Z 1.0"), ":8: 'Z 1.0' lies past column 61"},
                          {after_groups("RE|A||1.0|||late"), ":8: 'late' lies past column 61"},
                          {after_groups("ELEMENT TYPE;EV|T|U||V||W"), ":9: 'W' lies past column 61"},
                          {one_element("F|||X|||+ Y"), ":19: '+ Y' lies past column 65"},
                          {after_groups("QSECTION      OBJ"), ":8: 'OBJ' is ignored on this QSECTION card"},
                          {"NAME          A B;VARIABLES;|X;ENDATA", ":1: 'B' is ignored"}});
}

TEST(SifNotices, NameFieldsThatACardDoesNotUse) {
  expect_one_notice_each({{after_groups("BOUNDS;LO|B|X|1.0|Y|2.0"), ":9: 'Y 2.0' is ignored"},
                          {after_groups("BOUNDS;FR|B|X|3.0"), ":9: '3.0' is ignored"},
                          {after_groups("N|OBJ|X|1.0||2.0"), ":8: '2.0' is ignored"},
                          {after_groups("RE|A||1.0;ZN|OBJ|X|2.0|A"), ":9: '2.0' is ignored"},
                          {after_groups("RE|A|B|1.0"), ":8: 'B' is ignored"},
                          {after_groups("I+|2|1|7|1"), ":8: '7' is ignored"},
                          {after_groups("DO|I|1|2|1;ND"), ":8: '2' is ignored"},
                          {after_groups("DO|I|1||1;DI|I|1|2;ND"), ":9: '2' is ignored"},
                          {after_groups("ELEMENT TYPE;EP|T|P|2.0"), ":9: '2.0' is ignored"},
                          {after_groups("ELEMENT TYPE;EV|T|V;ELEMENT USES;T|'DEFAULT'|T||F"), ":11: 'F' is ignored"},
                          {one_element("F|X||X"), ":19: 'X' is ignored"},
                          {one_element("F|||X;F+||-|+ Y"), ":20: '-' is ignored"},
                          {one_element("F|||X;G|X|Y|1.0"), ":20: 'Y' is ignored"},
                          {one_element("F|||X", "TEMPORARIES;R|A|B;"), ":18: 'B' is ignored"}});
}

TEST(SifNotices, NameWhatFreeFormatLeavesOver) {
  EXPECT_THAT(read_bytes("NAME\nFREE FORMAT\nVARIABLES; _X\nGROUPS; N OBJ X 1 X 2 X 3\nENDATA; more").notices,
              ElementsAre(HasSubstr(":4: 'X 3' is ignored"), HasSubstr(":5: text after ENDATA")));
}

TEST(SifNotices, NameCardsWithoutEffect) {
  expect_one_notice_each({{after_groups("START POINT;M|S|OBJ|1.0"), ":9: the starts of multipliers"},
                          {after_groups("START POINT;|S|X|1.0|OBJ|1.0"), ":9: the starts of multipliers"},
                          {after_groups("START POINT;|S|X|1.0;|T|X|2.0"), ":10: START POINT names several sets"},
                          {after_groups("START POINT;LO|S|X|1.0"), ":9: the code LO means nothing"},
                          {after_groups("BOUNDS;FR|S|X;FR|T|Y"), ":10: BOUNDS names several sets"},
                          {after_groups("RANGES;|R|OBJ|1.0"), ":9: the range of 'OBJ' is ignored"},
                          {after_groups("G|OBJ|X|1.0"), ":8: the kind G is ignored"},
                          {after_groups("DO|I|1||1;OD|J"), ":9: 'J' is ignored"},
                          {after_groups("IE|N||2.5"), ":8: '2.5' is cut to the integer 2"},
                          {after_groups("XE|C(1)SQ"), ":8: 'C(1)SQ' is read as 'C(1)'"},
                          {"NAME;VARIABLES;|X|'SCALE'|2.0;ENDATA", ":3: the scales of variables"},
                          {"NAME;R|A;VARIABLES;|X;ENDATA", ":2: 'R  A' is in no section"},
                          {one_element("F|||X;F|||Y"), ":20: this F card replaces an earlier one"},
                          {one_element("F|||X * Y;H|X|Y|1.0;H|Y|X|1.0"), ":21: this H card replaces"},
                          {one_element("F|||X;T|OTHER;F|||1.0"), ":20: the type 'OTHER' is not declared"},
                          {one_element("F|||X", "EV|T|Z;"), ":17: a type's declaration is ignored"}});
}

TEST(SifNotices, NameANonlinearGroupOnADCard) {
  std::string sketch = one_element("F|||X * Y");
  sketch.insert(sketch.find("ELEMENT TYPE"), "DE|C|OBJ|2.0;");
  expect_one_notice_each({{sketch, ":7: a D card takes only the linear coefficients of the nonlinear group 'OBJ'"}});
}

TEST(SifNotices, NameBothTrianglesOfQ) {
  const Model model = read_sketch(after_groups("QMATRIX;|X|X|2.0;|X|Y|1.0;|Y|X|1.0"));
  EXPECT_EQ(model.problem.objective(std::vector<double>{1, 3}), 1 + 3 + 3);
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr(":11: (Y, X) and (X, Y) both occur")));
}

TEST(SifNotices, ComeOnceForEachKindWithTheCountOfLines) {
  EXPECT_THAT(read_sketch(after_groups("BOUNDS;FR|B|X|1.0;FR|B|Y|1.0;PL|B|Y|1.0")).notices,
              ElementsAre(EndsWith("(and likewise on 2 more lines)")));
  EXPECT_THAT(read_sketch(after_groups("IE|9||9;START POINT;DO|I|1||9;XM|S|OBJ|1.0;XM|S|OBJ|2.0;ND")).notices,
              ElementsAre(EndsWith("(and likewise on 1 more line)")));
}

TEST(SifNotices, SpareCommentsAndHarmlessRepeats) {
  for (const std::string& sketch :
       {after_groups("N|OBJ|X|1.0|$ why;N|OBJ|X|1.0|Y|1.0|$ why"), after_groups("RE|A||0.33333333333333333"),
        after_groups("N|OBJ|X|1.0|Y|0.33333333333333333"), after_groups("QUADRATIC;|X|Y|1.0;|X|Y|1.0"),
        after_groups("DO|I|1||1;OD|I;OBJECT BOUND;LO|B||0.0"), one_element("F|||X;G|X||1.0;G+|X||+ 0.0")}) {
    EXPECT_THAT(read_sketch(sketch).notices, IsEmpty()) << sketch;
  }
}

}  // namespace
}  // namespace eipa::sif
