#include "ipopt/outcome.hpp"

#include <algorithm>
#include <cmath>

namespace eipa::ipopt {
namespace {

ApplicationReturnStatus code_of_stall(const Result& result, const Options& options, Name name) {
  if (std::ranges::any_of(result.x, [&](double value) { return std::abs(value) > options.divergence_limit; }))
    return Diverging_Iterates;
  const bool is_violated = result.violation > options.violation_tolerance;
  return name == Name::ipopt && is_violated ? Restoration_Failed : Search_Direction_Becomes_Too_Small;
}

}  // namespace

ApplicationReturnStatus return_code(const Result& result, const Options& options, const DriverOptions& driver) {
  switch (result.status) {
    case Status::solved:
      return Solve_Succeeded;
    case Status::acceptable:
      return Solved_To_Acceptable_Level;
    case Status::infeasible:
      return Infeasible_Problem_Detected;
    case Status::unbounded:
      return Diverging_Iterates;
    case Status::iteration_limit:
      return Maximum_Iterations_Exceeded;
    case Status::time_limit:
      return result.seconds < options.time_limit ? Maximum_CpuTime_Exceeded : Maximum_WallTime_Exceeded;
    case Status::stopped:
      return User_Requested_Stop;
    case Status::no_progress:
      return code_of_stall(result, options, driver.name);
    case Status::evaluation_error:
      return Invalid_Number_Detected;
    case Status::invalid_problem:
      return Invalid_Problem_Definition;
    case Status::out_of_memory:
      return Insufficient_Memory;
  }
  return Internal_Error;
}

std::string_view name_of(ApplicationReturnStatus code) {
  // clang-format off
  switch (code) {
    case Solve_Succeeded:                     return "Solve_Succeeded";
    case Solved_To_Acceptable_Level:          return "Solved_To_Acceptable_Level";
    case Infeasible_Problem_Detected:         return "Infeasible_Problem_Detected";
    case Diverging_Iterates:                  return "Diverging_Iterates";
    case Maximum_Iterations_Exceeded:         return "Maximum_Iterations_Exceeded";
    case Maximum_CpuTime_Exceeded:            return "Maximum_CpuTime_Exceeded";
    case Maximum_WallTime_Exceeded:           return "Maximum_WallTime_Exceeded";
    case User_Requested_Stop:                 return "User_Requested_Stop";
    case Search_Direction_Becomes_Too_Small:  return "Search_Direction_Becomes_Too_Small";
    case Invalid_Number_Detected:             return "Invalid_Number_Detected";
    case Invalid_Problem_Definition:          return "Invalid_Problem_Definition";
    case Insufficient_Memory:                 return "Insufficient_Memory";
    default:                                  return "Internal_Error";
  }
  // clang-format on
}

Wording wording_of(ApplicationReturnStatus code) {
  const auto alike = [](std::string_view text, int number) { return Wording{text, text, number}; };
  switch (code) {
    case Solve_Succeeded:
      return {"Optimal Solution Found.", "Optimal Solution Found", 0};
    case Solved_To_Acceptable_Level:
      return alike("Solved To Acceptable Level.", 1);
    case Infeasible_Problem_Detected:
      return {"Converged to a point of local infeasibility. Problem may be infeasible.",
              "Converged to a locally infeasible point. Problem may be infeasible.", 200};
    case Diverging_Iterates:
      return alike("Iterates diverging; problem might be unbounded.", 300);
    case Maximum_Iterations_Exceeded:
      return alike("Maximum Number of Iterations Exceeded.", 400);
    case Maximum_CpuTime_Exceeded:
      return {"Maximum CPU time exceeded.", "Maximum CPU Time Exceeded.", 401};
    case Maximum_WallTime_Exceeded:
      return {"Maximum wallclock time exceeded.", "Maximum Wallclock Time Exceeded.", 402};
    case User_Requested_Stop:
      return alike("User requested stop.", 403);
    case Search_Direction_Becomes_Too_Small:
      return {"Search Direction is becoming Too Small.", "Search Direction becomes Too Small.", 500};
    case Restoration_Failed:
      return {"Restoration Failed!", "Restoration Phase Failed.", 501};
    case Invalid_Number_Detected:
      return alike("Invalid number in NLP function or derivative detected.", 550);
    case Invalid_Problem_Definition:
      return alike("Invalid problem definition.", 551);
    case Insufficient_Memory:
      return {"Not enough memory.", "Out of memory.", 553};
    default:
      return alike("Internal error.", 554);
  }
}

void clear_fixed_multipliers(const Problem& problem, Result& result) {
  for (std::size_t j = 0; j < std::min(problem.variable_bounds.size(), result.x.size()); ++j) {
    if (problem.variable_bounds[j].lower == problem.variable_bounds[j].upper) result.zl[j] = result.zu[j] = 0;
  }
}

}  // namespace eipa::ipopt
