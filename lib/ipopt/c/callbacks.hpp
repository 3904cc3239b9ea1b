#pragma once

#include <vector>

#include "base/last_point.hpp"
#include "eipa/ipopt.h"
#include "eipa/problem.hpp"

namespace eipa::ipopt {

/// The arguments of CreateIpoptProblem.
struct Definition {
  std::vector<Bounds> variable_bounds;
  std::vector<Bounds> constraint_bounds;
  ipindex jacobian_entries;
  ipindex hessian_entries;
  ipindex first_index;
  Eval_F_CB objective;
  Eval_G_CB constraints;
  Eval_Grad_F_CB gradient;
  Eval_Jac_G_CB jacobian;
  Eval_H_CB hessian;
};

/// Turns the C callbacks into a `Problem` for one solve. That problem refers to this object and to the definition.
class Callbacks {
 public:
  Callbacks(const Definition& definition, UserDataPtr user_data);

  /// Asks for the patterns, and throws PatternError if they are wrong.
  [[nodiscard]] Problem make_problem(const double* start, bool wants_hessian);

 private:
  /// An argument that users cache their work on. They get a copy, because the interface lets them write to it.
  class Argument {
   public:
    /// Returns whether the values differ from the last ones.
    bool update(In values);
    double* data() { return copy_.data(); }

   private:
    LastPoint last_;
    std::vector<double> copy_;
  };

  Jacobian make_jacobian();
  Hessian make_hessian();

  const Definition& definition_;
  UserDataPtr user_data_;
  ipindex n_;
  ipindex m_;
  Argument x_;
  Argument lambda_;
};

}  // namespace eipa::ipopt
