#include "apps/asl_oracle.hpp"

#include <array>
#include <csetjmp>
#include <memory>

// Last, and compiled alone: it defines hundreds of macros, most of which refer to a variable named `asl`.
#include <asl.h>

namespace eipa::test {
namespace {

auto read_with_asl(const std::filesystem::path& file) {
  const auto release = [](ASL* asl) { ASL_free(&asl); };
  std::unique_ptr<ASL, decltype(release)> owner(ASL_alloc(ASL_read_pfgh));
  ASL* asl = owner.get();
  const int kind = int{ASL_Sufkind_var} | int{ASL_Sufkind_real};
  std::array suffixes{SufDecl{const_cast<char*>("ipopt_zL_out"), nullptr, kind, 0},
                      SufDecl{const_cast<char*>("ipopt_zU_out"), nullptr, kind, 0}};
  suf_declare(suffixes.data(), suffixes.size());
  pfgh_read(jac0dim(file.c_str(), static_cast<ftnlen>(file.string().size())), ASL_findgroups);
  return owner;
}

/// `sphes` has no argument for an error, and jumps out.
bool evaluate_hessian(ASL* asl, double* values, double* weights, double* y) {
  Jmp_buf landing;
  err_jmp = err_jmp1 = &landing;
  if (setjmp(landing.jb) != 0) return false;
  sphes(values, -1, weights, y);
  return true;
}

}  // namespace

std::optional<NlValues> values_by_asl(const std::filesystem::path& file, std::vector<double> x, std::vector<double> y) {
  const auto owner = read_with_asl(file);
  ASL* asl = owner.get();
  std::vector<double> jacobian(nzc);
  std::vector<double> hessian(sphsetup(-1, n_obj > 0, n_con > 0, 1));
  std::vector<double> weights(n_obj + 1);
  weights[0] = 1;
  NlValues found{std::vector<double>(n_con + 1), std::vector<double>(n_var), {}, {}};
  fint error = 0;
  if (n_obj > 0) found.functions.back() = objval(0, x.data(), &error);
  if (n_obj > 0 && error == 0) objgrd(0, x.data(), found.gradient.data(), &error);
  if (n_con > 0 && error == 0) conval(x.data(), found.functions.data(), &error);
  if (n_con > 0 && error == 0) jacval(x.data(), jacobian.data(), &error);
  if (error != 0 || !evaluate_hessian(asl, hessian.data(), n_obj > 0 ? weights.data() : nullptr, y.data()))
    return std::nullopt;
  for (int row = 0; row < n_con; ++row) {
    for (const cgrad* term = Cgrad[row]; term != nullptr; term = term->next)
      found.jacobian[{row, term->varno}] = jacobian[term->goff];
  }
  for (int column = 0; column < n_var; ++column) {
    for (fint k = sputinfo->hcolstarts[column]; k < sputinfo->hcolstarts[column + 1]; ++k)
      found.hessian[{column, sputinfo->hrownos[k]}] = hessian[k];
  }
  return found;
}

void write_sol_by_asl(const std::filesystem::path& file, const char* message, int result_number, std::vector<double> x,
                      std::vector<double> duals) {
  const auto owner = read_with_asl(file);
  ASL* asl = owner.get();
  for (const char* name : {"ipopt_zL_out", "ipopt_zU_out"}) suf_rput(name, ASL_Sufkind_var, x.data());
  solve_result_num = result_number;
  amplflag = 1;
  write_sol(message, x.data(), duals.data(), nullptr);
}

}  // namespace eipa::test
