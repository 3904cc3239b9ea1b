#include "cli/record.hpp"

#include <fmt/format.h>

#include <limits>
#include <nlohmann/json.hpp>

#include "cli/user_error.hpp"

namespace eipa::apps {
namespace {

using Json = nlohmann::ordered_json;

struct ToJson {
  Json operator()(bool truth) const { return truth; }
  Json operator()(Index number) const { return number; }
  Json operator()(double number) const { return number; }  // The library prints NaN and infinities as null.
  Json operator()(const std::string& text) const { return text; }

  template <typename Element>
  Json operator()(std::span<const Element> elements) const {
    return Json::array_t(elements.begin(), elements.end());
  }

  Json operator()(const Record& record) const {
    Json object = Json::object();
    for (const Field& field : record) object[field.key] = std::visit(*this, field.value);
    return object;
  }
};

}  // namespace

std::string to_json(const Record& record) {
  return ToJson{}(record).dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
}

struct JsonObject::Contents {
  using Test = bool (Json::*)() const noexcept;

  /// The key's value, or null.
  [[nodiscard]] const Json& at(const char* key, Test is_right, const char* kind) const {
    const auto found = object.find(key);
    if (found == object.end() || found->is_null()) return null;
    if (!((*found).*is_right)()) throw UserError(fmt::format(R"({}: "{}" must be {})", source, key, kind));
    return *found;
  }

  template <typename Element>
  [[nodiscard]] std::vector<Element> list(const char* key, Test is_right, const char* kind,
                                          const Element& absent) const {
    std::vector<Element> elements;
    for (const Json& element : at(key, &Json::is_array, "an array")) {
      if (!element.is_null() && !(element.*is_right)())
        throw UserError(fmt::format(R"({}: entry {} of "{}" must be {})", source, elements.size(), key, kind));
      elements.push_back(element.is_null() ? absent : element.get<Element>());
    }
    return elements;
  }

  std::string source;
  Json object;
  Json null;
};

JsonObject::JsonObject(const std::string& text, std::string source) {
  Contents contents{std::move(source), {}, {}};
  try {
    contents.object = Json::parse(text);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();  // It begins with the library's number for it, in brackets.
    throw UserError(fmt::format("{}: {}", contents.source, cause.substr(cause.find(' ') + 1)));
  }
  if (!contents.object.is_object()) throw UserError(contents.source + ": the file must hold one JSON object");
  contents_ = std::make_shared<const Contents>(std::move(contents));
}

std::optional<double> JsonObject::number(const char* key) const {
  const Json& value = contents_->at(key, &Json::is_number, "a number");
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

std::string JsonObject::text(const char* key) const {
  const Json& value = contents_->at(key, &Json::is_string, "text");
  return value.is_null() ? "" : value.get<std::string>();
}

std::vector<double> JsonObject::numbers(const char* key) const {
  return contents_->list(key, &Json::is_number, "a number", std::numeric_limits<double>::quiet_NaN());
}

std::vector<std::string> JsonObject::texts(const char* key) const {
  return contents_->list(key, &Json::is_string, "text", std::string());
}

}  // namespace eipa::apps
