#include "cli/ampl/nl_model.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csetjmp>
#include <cstring>
#include <functional>
#include <limits>
#include <system_error>
#include <utility>

#include "base/last_point.hpp"
#include "cli/ampl/nl_suffixes.hpp"
#include "cli/child.hpp"
#include "cli/input.hpp"
#include "cli/user_error.hpp"
#include "cli/whole_file.hpp"
#include "io/file_name.hpp"

// Last, and in this file alone: it defines hundreds of macros, such as `real`, `filename` and `exit`.
// Most of them, such as `n_var` and `objval`, refer to a variable named `asl`.
#include <asl.h>

namespace eipa::apps {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

using namespace nl_suffix;

struct AslDeleter {
  void operator()(ASL* asl) const { ASL_free(&asl); }
};
using AslOwner = std::unique_ptr<ASL, AslDeleter>;

/// ASL reads only what has a path. A file in memory has one, and leaves nothing behind however the process ends.
Descriptor file_in_memory(std::string_view bytes) {
  Descriptor file(memfd_create("model", MFD_CLOEXEC));
  if (file.is_open() && file.write_all(bytes)) return file;
  throw UserError("cannot hold the model in memory: " + std::generic_category().message(errno));
}

/// ASL takes up to 300 bytes of stack for each level of an expression. The main thread's stack grows up to its limit,
/// and Linux leaves it 128 MB of room.
void make_room_on_stack(Index depth, const std::filesystem::path& file) {
  constexpr rlim_t bytes_per_level = 1024;
  const rlim_t wanted = bytes_per_level * static_cast<rlim_t>(depth);
  rlimit stack{};
  if (getrlimit(RLIMIT_STACK, &stack) != 0 || stack.rlim_cur >= wanted) return;
  if (stack.rlim_max < wanted / 8) {
    throw UserError(
        fmt::format("{}: an expression of {} levels is too deep for the stack's limit of {} kB; raise `ulimit -s`",
                    file.string(), depth, stack.rlim_max / 1024));
  }
  stack.rlim_cur = std::min(wanted, stack.rlim_max);
  setrlimit(RLIMIT_STACK, &stack);
}

/// Reads the header of `copy`, and returns the stream that is left. ASL's messages go on to name `file`.
FILE* open_with_asl(ASL* asl, const Descriptor& copy, const std::filesystem::path& file) {
  std::string path = fmt::format("/proc/self/fd/{}", copy.number());
  if (!std::filesystem::exists(path)) path = file.string();  // Without /proc, a plain file can still be read.
  // ASL appends ".nl" to the length that it is given. Past the terminating zero, that changes nothing.
  FILE* stream = jac0dim(path.c_str(), static_cast<ftnlen>(path.size() + 1));

  const std::string stub = stub_of(file).string();
  constexpr std::size_t extension_room = 8;  // ASL writes other extensions, such as ".row", after the stub.
  filename = static_cast<char*>(M1alloc(stub.size() + extension_room));
  stub_end = std::ranges::copy(stub, filename).out;
  std::strcpy(stub_end, ".nl");
  return stream;
}

/// On a bad file this may end the process, whatever the flags say. NlModel rehearses it for that reason.
AslOwner read_with_asl(const Descriptor& copy, const std::filesystem::path& file) {
  AslOwner owner(ASL_alloc(ASL_read_pfgh));
  ASL* asl = owner.get();
  const auto suffix = [](const char* name, int kind = ASL_Sufkind_var) {
    return SufDecl{const_cast<char*>(name), nullptr, kind | ASL_Sufkind_real, 0};
  };
  std::array suffixes{suffix(lower_in),
                      suffix(upper_in),
                      suffix(lower_out),
                      suffix(upper_out),
                      suffix(scaling_factor),
                      suffix(scaling_factor, ASL_Sufkind_con),
                      suffix(scaling_factor, ASL_Sufkind_obj)};
  suf_declare(suffixes.data(), suffixes.size());
  want_xpi0 = 3;  // The initial point and duals, if the file has them.
  return_nofile = 1;

  FILE* stream = open_with_asl(asl, copy, file);
  if (stream == nullptr || pfgh_read(stream, ASL_return_read_err | ASL_findgroups) != ASL_readerr_none) {
    throw UserError("the file was not read");
  }
  return owner;
}

/// Returns false on a domain error, which `sphes` has no argument to report. The jump skips no destructor.
bool evaluate_hessian(ASL* asl, double* values, double* weights, double* y) {
  Jmp_buf landing;
  // ASL clears the first of these whenever it finishes a part of the work.
  err_jmp = err_jmp1 = &landing;
  if (setjmp(landing.jb) != 0) {
    err_jmp = err_jmp1 = nullptr;
    return false;
  }
  sphes(values, -1, weights, y);
  err_jmp = err_jmp1 = nullptr;
  return true;
}

/// ASL changes none of its inputs, but does not declare them const.
double* input(In values) { return values.empty() ? nullptr : const_cast<double*>(values.data()); }

/// ASL keeps each lower side next to its upper side.
std::vector<Bounds> bounds_of(const double* sides, int count) {
  std::vector<Bounds> bounds(count);
  for (std::size_t k = 0; k < bounds.size(); ++k) bounds[k] = {sides[2 * k], sides[2 * k + 1]};
  return bounds;
}

/// `count` values times `factor`. ASL gives a null pointer for values that the file leaves out, which are zero.
std::vector<double> scaled(const double* values, int count, double factor) {
  std::vector<double> product(count);
  for (int k = 0; values != nullptr && k < count; ++k) product[k] = values[k] == 0 ? 0 : factor * values[k];
  return product;
}

}  // namespace

/// The problem's callbacks. A domain error, such as log(-1), gives NaN.
class NlModel::Evaluator {
 public:
  Evaluator(const Descriptor& copy, const std::filesystem::path& file) : owner_(read_with_asl(copy, file)) {
    ASL* asl = library();
    weights_.resize(n_obj);
    scratch_.resize(std::max({n_var, n_con, nzc}));
    sphsetup(-1, n_obj > 0, n_con > 0, 1);  // The upper triangle, by columns.
  }

  [[nodiscard]] ASL* library() const { return owner_.get(); }

  [[nodiscard]] std::vector<Entry> jacobian_pattern() const {
    const ASL* asl = library();
    std::vector<Entry> pattern(nzc);
    for (int row = 0; row < n_con; ++row) {
      for (const cgrad* term = Cgrad[row]; term != nullptr; term = term->next) pattern[term->goff] = {row, term->varno};
    }
    return pattern;
  }

  [[nodiscard]] std::vector<Entry> hessian_pattern() const {
    const ASL* asl = library();
    std::vector<Entry> pattern;
    for (int column = 0; column < n_var; ++column) {
      for (fint k = sputinfo->hcolstarts[column]; k < sputinfo->hcolstarts[column + 1]; ++k) {
        pattern.push_back({sputinfo->hrownos[k], column});
      }
    }
    return pattern;
  }

  double objective(In x) {
    double value = 0;
    point_.done.objective =
        evaluate(x, {&value, 1}, [&](ASL* asl, fint* error) { value = objval(0, input(x), error); });
    return value;
  }

  // The values come before their derivatives. ASL would compute them itself, but in doing so it forgets where to
  // report an error, and ends the process at one such as sqrt'(0).
  void gradient(In x, Out values) {
    point_.move_to(x);
    if (!point_.done.objective) objective(x);
    if (!point_.done.objective) return fail(values);
    point_.done.gradient =
        evaluate(x, values, [&](ASL* asl, fint* error) { objgrd(0, input(x), values.data(), error); });
  }

  void constraints(In x, Out values) {
    point_.done.constraints =
        evaluate(x, values, [&](ASL* asl, fint* error) { conval(input(x), values.data(), error); });
  }

  void jacobian(In x, Out values) {
    point_.move_to(x);
    if (!point_.done.constraints) constraints(x, scratch_);
    if (!point_.done.constraints) return fail(values);
    point_.done.jacobian = evaluate(x, values, [&](ASL* asl, fint* error) { jacval(input(x), values.data(), error); });
  }

  void hessian(In x, double weight, In y, Out values) {
    if (values.empty()) return;
    // `sphes` takes no x: it builds on what the first derivatives left behind.
    const bool needs_gradient = !weights_.empty() && weight != 0;
    const bool needs_jacobian = !y.empty();
    point_.move_to(x);
    if (needs_gradient && !point_.done.gradient) gradient(x, scratch_);
    if (needs_jacobian && !point_.done.jacobian) jacobian(x, scratch_);
    if (!weights_.empty()) weights_.front() = weight;
    const bool ready = (point_.done.gradient || !needs_gradient) && (point_.done.jacobian || !needs_jacobian);
    if (!ready || !evaluate_hessian(library(), values.data(), input(weights_), input(y))) fail(values);
  }

  /// Evaluates everything once, at the file's start.
  void exercise() {
    const ASL* asl = library();
    std::vector<double> values(hessian_pattern().size() + 1);
    hessian(scaled(X0, n_var, 1), 1, std::vector<double>(n_con, 1.0), values);
  }

  [[nodiscard]] bool has_failed() const { return !failed_point_.empty(); }

  /// With no place to report the error, ASL describes it and ends the process.
  void repeat_failure() {
    ASL* asl = library();
    double* x = failed_point_.data();
    if (n_obj > 0) objval(0, x, nullptr);
    if (n_con > 0) conval(x, scratch_.data(), nullptr);
    if (n_obj > 0) objgrd(0, x, scratch_.data(), nullptr);
    if (n_con > 0) jacval(x, scratch_.data(), nullptr);
    std::vector<double> values(hessian_pattern().size() + 1);
    sphes(values.data(), n_obj > 0 ? 0 : -1, nullptr, input(std::vector<double>(n_con, 1.0)));
  }

 private:
  template <typename Call>
  bool evaluate(In x, Out values, const Call& call) {
    point_.move_to(x);
    fint error = 0;
    call(library(), &error);
    if (error != 0) fail(values);
    return error == 0;
  }

  /// ASL jumps out of a failed evaluation, and would take the half-finished work for that point's values.
  void fail(Out values) {
    ASL* asl = library();
    err_jmp = nullptr;
    x0kind = ASL_first_x;
    xunknown();
    failed_point_ = point_.values();
    point_.done = {};
    std::ranges::fill(values, no_value);
  }

  AslOwner owner_;
  std::vector<double> weights_;  ///< One for each objective. All but the first stay zero.
  std::vector<double> scratch_;
  std::vector<double> failed_point_;
  LastPoint point_;  ///< Where ASL last evaluated. It too compares by bits.
};

NlModel::NlModel(const std::filesystem::path& file) : file_(file) {
  const Descriptor copy = [&] {
    CheckedNl checked = check_nl(read_input(file), file.string());
    outline_ = std::move(checked.outline);
    return file_in_memory(checked.bytes);
  }();
  names_ = read_nl_names(stub_of(file), outline_.header, outline_.notices);
  make_room_on_stack(outline_.depth, file);

  // A well-formed file can still make ASL exit or crash: by a function that is not installed, or by an expression
  // too deep for a small stack. A rehearsal in a child process turns that into a message.
  Child rehearsal([&](const Descriptor&) {
    const rlimit no_core_file{};
    setrlimit(RLIMIT_CORE, &no_core_file);
    Evaluator(copy, file).exercise();
  });
  rehearsal.wait();
  if (!rehearsal.succeeded()) {
    const std::string cause = rehearsal.fatal_signal() != 0 ? rehearsal.describe_failure() : rehearsal.output();
    throw UserError(fmt::format("{}: the AMPL Solver Library cannot read the file: {}", file.string(), cause));
  }
  evaluator_ = std::make_shared<Evaluator>(copy, file);
}

std::vector<std::string> NlModel::relax(bool integers, bool ordered_sets) const {
  const auto refuse = [&](const std::string& what, std::string_view way) {
    throw UserError(
        fmt::format("{}: eipa cannot honour {}; with the option relax_integrality it {}", file_.string(), what, way));
  };
  std::vector<std::string> notices;
  if (const Index count = outline_.header.integers; count > 0) {
    if (!integers) refuse(fmt::format("integer and binary variables ({})", count), "takes them as continuous");
    notices.push_back(fmt::format("integer and binary variables ({}) are treated as continuous", count));
  }
  if (outline_.has_ordered_sets) {
    if (!ordered_sets) refuse("special ordered sets", "leaves them out");
    notices.emplace_back("special ordered sets are left out");
  }
  return notices;
}

std::vector<std::string> NlModel::notices_of_unused(bool takes_multipliers, bool takes_scales) const {
  std::vector<std::string> notices;
  if (outline_.has_multipliers && !takes_multipliers) {
    notices.emplace_back("the initial multipliers are ignored; `-AMPL warm_start_init_point=yes` starts from them");
  }
  if (outline_.has_scales && !takes_scales) {
    notices.emplace_back("the suffix scaling_factor is ignored; the option nlp_scaling_method=user-scaling applies it");
  }
  return notices;
}

Problem NlModel::problem() const {
  ASL* asl = evaluator_->library();
  Problem problem;
  problem.sense = n_obj > 0 && objtype[0] != 0 ? Sense::maximize : Sense::minimize;
  problem.start = scaled(X0, n_var, 1);
  problem.variable_bounds = bounds_of(LUv, n_var);
  problem.constraint_bounds = bounds_of(LUrhs, n_con);
  problem.variable_names = names_.variables;
  problem.constraint_names = names_.constraints;

  if (n_obj > 0) {
    problem.objective = std::bind_front(&Evaluator::objective, evaluator_);
    problem.gradient = std::bind_front(&Evaluator::gradient, evaluator_);
  }
  if (n_con > 0) {
    problem.constraints = std::bind_front(&Evaluator::constraints, evaluator_);
    problem.jacobian = {evaluator_->jacobian_pattern(), std::bind_front(&Evaluator::jacobian, evaluator_)};
  }
  problem.hessian.pattern = evaluator_->hessian_pattern();
  problem.hessian.values = std::bind_front(&Evaluator::hessian, evaluator_);
  return problem;
}

Multipliers NlModel::start_multipliers(Sense sense) const {
  ASL* asl = evaluator_->library();
  // AMPL's multipliers are the objective's rates of change, so a maximisation turns their signs.
  const double sign = sense == Sense::maximize ? -1 : 1;
  const auto bound_multipliers = [&](const char* suffix, double factor) {
    return scaled(suf_get(suffix, ASL_Sufkind_var)->u.r, n_var, factor);
  };
  return {.y = scaled(pi0, n_con, -sign),
          .zl = bound_multipliers(lower_in, sign),
          .zu = bound_multipliers(upper_in, -sign)};
}

Scales NlModel::scales() const {
  ASL* asl = evaluator_->library();
  const auto factors = [&](int kind, int count) { return scaled(suf_get(scaling_factor, kind)->u.r, count, 1); };
  Scales scales{.objective = n_obj > 0 ? factors(ASL_Sufkind_obj, 1).front() : 0,
                .variables = factors(ASL_Sufkind_var, n_var),
                .constraints = factors(ASL_Sufkind_con, n_con)};
  for (std::vector<double>* each : {&scales.variables, &scales.constraints})
    std::ranges::replace_if(
        *each, [](double factor) { return factor < 0; }, 1.0);
  return scales;
}

std::optional<std::string> NlModel::last_failure() const {
  if (!evaluator_->has_failed()) return std::nullopt;
  Child repetition([&](const Descriptor&) { evaluator_->repeat_failure(); });
  repetition.wait();
  std::string cause = repetition.output();
  cause.erase(cause.find_last_not_of(".\n") + 1);
  std::ranges::replace(cause, '\n', ' ');
  return cause.empty() ? std::nullopt : std::optional(cause);
}

void NlModel::write_solution(const std::filesystem::path& file, const NlSolution& solution) const {
  ASL* asl = evaluator_->library();
  const auto converted = [](const std::vector<double>& values, double factor) {
    return scaled(values.data(), static_cast<int>(values.size()), factor);
  };
  const std::vector<double> duals = converted(solution.multipliers.y, -1);
  const std::vector<double> lower = converted(solution.multipliers.zl, 1);
  const std::vector<double> upper = converted(solution.multipliers.zu, -1);
  suf_rput(lower_out, ASL_Sufkind_var, input(lower));
  suf_rput(upper_out, ASL_Sufkind_var, input(upper));
  solve_result_num = solution.result_number;
  amplflag = 1;  // Otherwise ASL prints the message too.
  // ASL does not notice a full disk, so it writes to memory.
  const Descriptor copy = file_in_memory("");
  const std::string path = fmt::format("/proc/self/fd/{}", copy.number());
  std::string bytes;
  if (write_solf_ASL(asl, solution.message.c_str(), input(solution.x), input(duals), nullptr, path.c_str()) != 0 ||
      !copy.read_into(bytes)) {
    throw UserError(fmt::format("cannot write {}: that needs /proc", file.string()));
  }
  if (!copy.write_all(" "))  // A limit on a file's size has cut the copy short.
    throw UserError(fmt::format("cannot write {}: {}", file.string(), std::generic_category().message(errno)));
  write_file(file, bytes);
}

}  // namespace eipa::apps
