#include "step/elastic_system.hpp"

namespace eipa {
namespace {

Pattern with_residual_rows(const Pattern& jacobian) {
  Pattern pattern{.rows = jacobian.rows + jacobian.columns, .columns = jacobian.columns, .start = {0}, .row = {}};
  for (int j = 0; j < jacobian.columns; ++j) {
    pattern.row.insert(pattern.row.end(), jacobian.row.begin() + jacobian.start[j],
                       jacobian.row.begin() + jacobian.start[j + 1]);
    pattern.row.push_back(jacobian.rows + j);
    pattern.start.push_back(static_cast<int>(pattern.row.size()));
  }
  return pattern;
}

Pattern with_more_diagonal(Pattern pattern, int count) {
  for (int k = 0; k < count; ++k) {
    pattern.row.push_back(pattern.rows + k);
    pattern.start.push_back(static_cast<int>(pattern.row.size()));
  }
  pattern.rows = pattern.columns = pattern.rows + count;
  return pattern;
}

}  // namespace

ElasticSystem::ElasticSystem(const Pattern& jacobian, const Pattern& hessian, Context& context)
    : jacobian_pattern(with_residual_rows(jacobian)),
      hessian_pattern(with_more_diagonal(hessian, jacobian.columns)),
      newton(jacobian_pattern, hessian_pattern, Step::automatic, context) {}

}  // namespace eipa
