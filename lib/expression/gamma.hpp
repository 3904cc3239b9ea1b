#pragma once

namespace eipa::expression {

/// log |Γ(x)|. std::lgamma would write the process's `signgam`.
double log_gamma(double x);
/// Its first and second derivatives.
double digamma(double x);
double trigamma(double x);

}  // namespace eipa::expression
