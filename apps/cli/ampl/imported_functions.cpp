#include "cli/ampl/imported_functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <utility>
#include <vector>

// Last, and in this file alone: it defines hundreds of macros, such as `real`, `filename` and `exit`.
#include <asl.h>

namespace eipa::apps {

struct ImportedFunctions::Libraries {
  struct Deleter {
    void operator()(ASL* asl) const { ASL_free(&asl); }
  };

  const func_info& find(const nl::ImportedCall& call) {
    if (!owner) {
      owner.reset(ASL_alloc(ASL_read_fg));
      func_add(owner.get());
    }
    const func_info* const found = func_lookup(owner.get(), call.name.c_str(), 0);
    const auto refuse = [&](std::string_view cause) {
      throw std::invalid_argument(fmt::format("the imported function {} {}", call.name, cause));
    };
    if (found == nullptr) refuse("is not available; name its library in the variable AMPLFUNC");
    const auto count = static_cast<int>(call.is_string.size());
    // A negative number of arguments, -1 - k, asks for k or more.
    if (found->nargs >= 0 ? count != found->nargs : count < -1 - found->nargs)
      refuse(fmt::format("cannot take {} arguments", count));
    if ((found->ftype & FUNCADD_STRING_ARGS) == 0 && std::ranges::count(call.is_string, true) > 0)
      refuse("takes no strings");
    return *found;
  }

  /// Gives the value, the gradient or the whole Hessian, as `order` says. They are NaN if the function complains.
  void evaluate(const func_info& callee, const nl::ImportedCall& call, In arguments, int order, Out result) {
    std::vector<int> places;  // Of each argument among the numbers, or -1 less its place among the strings.
    std::vector<double> numbers;
    std::vector<const char*> strings;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      places.push_back(static_cast<int>(call.is_string[k] ? -1 - std::ssize(strings) : std::ssize(numbers)));
      if (call.is_string[k]) {
        strings.push_back(call.strings->at(static_cast<std::size_t>(arguments[k])).c_str());
      } else {
        numbers.push_back(arguments[k]);
      }
    }
    std::vector<double> slopes(numbers.size());
    std::vector<double> triangle(numbers.size() * (numbers.size() + 1) / 2);
    TMInfo temporaries{};
    arglist given{};
    given.n = static_cast<int>(places.size());
    given.nr = static_cast<int>(numbers.size());
    given.at = places.data();
    given.ra = numbers.data();
    given.sa = strings.data();
    given.derivs = order > 0 ? slopes.data() : nullptr;
    given.hes = order > 1 ? triangle.data() : nullptr;
    given.funcinfo = static_cast<Char*>(callee.funcinfo);
    given.AE = owner->i.ae;
    given.TMI = &temporaries;
    const double value = callee.funcp(&given);

    if (order == 0) result[0] = value;
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (order == 1 && places[i] >= 0) result[i] = slopes[places[i]];
      for (std::size_t j = 0; order == 2 && places[i] >= 0 && j <= i; ++j) {
        if (places[j] >= 0) result[i * places.size() + j] = triangle[places[i] * (places[i] + 1) / 2 + places[j]];
      }
    }
    if (const char* const said = given.Errmsg) {
      // One that begins with ' or " is of the first or of the second derivatives.
      const int failed_order = *said == '\'' ? 1 : *said == '"' ? 2 : 0;
      if (failed_order <= order) {
        complaint = fmt::format("the function {} says: {}", call.name, said + std::min(failed_order, 1));
        std::ranges::fill(result, std::numeric_limits<double>::quiet_NaN());
      }
    }
    for (TMInfo* block = temporaries.u.prev; block != nullptr;) std::free(std::exchange(block, block->u.prev));
  }

  std::unique_ptr<ASL, Deleter> owner;
  std::string complaint;
};

ImportedFunctions::ImportedFunctions() : libraries_(std::make_shared<Libraries>()) {}

FunctionDefinition ImportedFunctions::operator()(const nl::ImportedCall& call) const {
  const auto of_order = [&, callee = &libraries_->find(call)](int order) {
    return [libraries = libraries_, callee, call, order](In arguments, Out result) {
      libraries->evaluate(*callee, call, arguments, order, result);
    };
  };
  const auto value = [evaluate = of_order(0)](In arguments) {
    double result = 0;
    evaluate(arguments, {&result, 1});
    return result;
  };
  return {std::ssize(call.is_string), value, of_order(1), of_order(2), call.name};
}

const std::string& ImportedFunctions::last_complaint() const { return libraries_->complaint; }

}  // namespace eipa::apps
