// asl-times FILE.nl
//
// Times the AMPL Solver Library's evaluation of everything at the file's start, called as Ipopt calls it. Prints JSON.

#include <iostream>

#include "evaluation_time.hpp"

// Last: it defines hundreds of macros, most of which refer to a variable named `asl`. On an error it ends the process.
#include <asl.h>

int main(int count, char** arguments) {
  if (count != 2) {
    std::cerr << "asl-times: give a .nl file\n";
    return 1;
  }
  ASL* asl = ASL_alloc(ASL_read_pfgh);
  want_xpi0 = 1;
  pfgh_read(jac0dim(arguments[1], static_cast<ftnlen>(strlen(arguments[1]))), ASL_findgroups);
  using Doubles = std::vector<double>;
  eipa::bench::Evaluation all{0, Doubles(n_con), Doubles(n_var), Doubles(nzc), Doubles(sphsetup(-1, 1, 1, 1))};
  Doubles y(n_con, 1);
  double weight = 1;
  const auto evaluate = [&](Doubles& x) {
    xknown(x.data());
    all.objective = objval(0, x.data(), nullptr);
    conval(x.data(), all.constraints.data(), nullptr);
    objgrd(0, x.data(), all.gradient.data(), nullptr);
    jacval(x.data(), all.jacobian.data(), nullptr);
    sphes(all.hessian.data(), -1, &weight, y.data());
    xunknown();
  };
  std::cout << eipa::bench::time_evaluations(Doubles(X0, X0 + n_var), all, evaluate) << '\n';
}
