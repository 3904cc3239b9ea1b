/* Minimises x^2 over x >= 1, written as for Ipopt's own headers and with its older type names. */

#include <IpReturnCodes.h>
#include <IpoptConfig.h>
#include <coin-or/IpStdCInterface.h>
#include <stddef.h>

static Bool objective(Index n, Number* x, Bool is_new, Number* f, UserDataPtr data) {
  *f = x[0] * x[0];
  return TRUE;
}

static Bool gradient(Index n, Number* x, Bool is_new, Number* slope, UserDataPtr data) {
  slope[0] = 2 * x[0];
  return TRUE;
}

int main(void) {
  Int major = 0, minor = 0, release = 0;
  GetIpoptVersion(&major, &minor, &release);
  if (major != IPOPT_VERSION_MAJOR || minor != IPOPT_VERSION_MINOR || release != IPOPT_VERSION_RELEASE) return 1;

  Number lower = 1, upper = 2e19, x = 3;
  IpoptProblem problem =
      CreateIpoptProblem(1, &lower, &upper, 0, NULL, NULL, 0, 0, 0, objective, NULL, gradient, NULL, NULL);
  AddIpoptStrOption(problem, "hessian_approximation", "limited-memory");
  const enum ApplicationReturnStatus status = IpoptSolve(problem, &x, NULL, NULL, NULL, NULL, NULL, NULL);
  FreeIpoptProblem(problem);
  return status != Solve_Succeeded;
}
