#include <algorithm>
#include <utility>

#include "expression/planning.hpp"

namespace eipa::expression {
namespace {

using Link = Chain::Link;

class ChainPlanner {
 public:
  explicit ChainPlanner(const Plan& plan) : plan_(plan), n_(plan.n), seen_(plan.column_count(), no_id) {}

  Chain plan(const std::vector<Entry>& local_hessian) {
    chain_.m = plan_.m;
    plan_gradients();
    plan_targets();
    index_local_hessian(local_hessian);
    plan_columns();
    return std::move(chain_);
  }

 private:
  /// Appends to a list those columns that it lacks. Each list needs its own number.
  auto includer(Array<Id>& columns, Id list) {
    return [this, &columns, list](Id column) {
      if (std::exchange(seen_[column], list) != list) columns.push_back(column);
    };
  }

  /// The definitions come first, since the other rows are made of them.
  void plan_gradients() {
    Lists<Id> defined;
    Array<Id> found;
    const auto variables_of = [&](Id row) {
      found.clear();
      const auto include = includer(found, row);
      for (const Id column : plan_.columns_of(row)) {
        if (column < n_) {
          include(column);
        } else {
          std::ranges::for_each(defined[column - n_ - plan_.first_varying()], include);
        }
      }
      std::ranges::sort(found);
      return std::span<const Id>(found);
    };
    const auto append = [](std::span<const Id> variables, Array<Id>& to) {
      check_limit(static_cast<double>(to.size() + variables.size()), limits::coefficients, "coefficients");
      to.insert(to.end(), variables.begin(), variables.end());
    };
    for (Id row = plan_.first_varying(); row < plan_.end_varying(); ++row) {
      append(variables_of(row), defined.items);
      defined.end_list();
    }
    chain_.starts.push_back(0);
    for (Id row = 0; row < plan_.row_count(); ++row) {
      const bool is_done = row >= plan_.first_varying() && row < plan_.end_varying();
      append(is_done ? defined[row - plan_.first_varying()] : variables_of(row), chain_.variables);
      chain_.starts.push_back(static_cast<Id>(chain_.variables.size()));
    }
  }

  void plan_targets() {
    Array<Id> place(n_);
    for (Id row = 0; row < plan_.row_count(); ++row) {
      chain_.target_starts.push_back(static_cast<Id>(chain_.targets.size()));
      for (Id at = chain_.starts[row]; at < chain_.starts[row + 1]; ++at) place[chain_.variables[at]] = at;
      for (const Id column : plan_.columns_of(row)) {
        for (const Id variable : column < n_ ? std::span(&column, 1) : chain_.variables_of(column - n_))
          chain_.targets.push_back(place[variable]);
      }
      check_limit(static_cast<double>(chain_.targets.size()), limits::work_values, "products in the gradients");
    }
  }

  void index_local_hessian(const std::vector<Entry>& pattern) {
    auto entry = pattern.begin();
    for (Id column = 0; column < n_; ++column) {
      for (; entry != pattern.end() && entry->column == column; ++entry)
        chain_.local_rows.items.push_back(static_cast<Id>(entry->row));
      chain_.local_rows.end_list();
    }
    const Id first = n_ + plan_.first_varying();
    chain_.partners = Lists<Link>::gather(plan_.definitions.varying, [&](auto put) {
      for (Id at = 0; at < pattern.size(); ++at) {
        const auto row = static_cast<Id>(pattern[at].row);
        const auto column = static_cast<Id>(pattern[at].column);
        if (row >= first) put(row - first, Link{column, at});
        if (column >= first && column != row) put(column - first, Link{row, at});
      }
    });
    chain_.users = Lists<Link>::gather(n_, [&](auto put) {
      for (Id definition = 0; definition < plan_.definitions.varying; ++definition) {
        if (chain_.partners[definition].empty()) continue;
        const Id row = plan_.first_varying() + definition;
        for (Id at = chain_.starts[row]; at < chain_.starts[row + 1]; ++at)
          put(chain_.variables[at], Link{definition, at});
      }
    });
  }

  void plan_columns() {
    std::ranges::fill(seen_, no_id);
    Array<Id> next(chain_.starts);  // By row: its gradient's first entry that is not above the diagonal.
    Array<Id> touched;
    chain_.column_starts.push_back(0);
    for (Id column = 0; column < n_; ++column) {
      touched.clear();
      const auto touch = includer(touched, column);
      std::ranges::for_each(chain_.local_rows[column], touch);
      for (const Link user : chain_.users[column]) {
        for (const Link partner : chain_.partners[user.index]) touch(partner.index);
      }
      // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
      for (std::size_t k = 0, count = touched.size(); k < count; ++k) {
        if (touched[k] < n_) continue;
        const Id row = touched[k] - n_;
        const Id end = chain_.starts[row + 1];
        while (next[row] < end && chain_.variables[next[row]] < column) ++next[row];
        if (next[row] < end) chain_.reached.items.push_back({row, next[row]});
        for (Id at = next[row]; at < end; ++at) touch(chain_.variables[at]);
      }
      std::erase_if(touched, [&](Id row) { return row < column || row >= n_; });
      std::ranges::sort(touched);
      chain_.rows.insert(chain_.rows.end(), touched.begin(), touched.end());
      check_limit(static_cast<double>(std::max(chain_.rows.size(), chain_.reached.items.size())),
                  limits::hessian_entries, "Hessian entries");
      chain_.reached.end_list();
      chain_.column_starts.push_back(static_cast<Id>(chain_.rows.size()));
    }
  }

  const Plan& plan_;
  const Id n_;
  Chain chain_;
  Array<Id> seen_;  // By column: the latest list that has it.
};

}  // namespace

std::vector<Entry> plan_chain(Plan& plan, const std::vector<Entry>& local_hessian) {
  const Chain& chain = plan.chain.emplace(ChainPlanner(plan).plan(local_hessian));
  std::vector<Entry> pattern;
  pattern.reserve(chain.rows.size());
  for (Id column = 0; column < plan.n; ++column) {
    for (Id at = chain.column_starts[column]; at < chain.column_starts[column + 1]; ++at)
      pattern.push_back({chain.rows[at], column});
  }
  return pattern;
}

}  // namespace eipa::expression
