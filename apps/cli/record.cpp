#include "cli/record.hpp"

#include <nlohmann/json.hpp>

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

}  // namespace eipa::apps
