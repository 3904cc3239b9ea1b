#pragma once

#include <casadi/core/nlpsol_impl.hpp>
#include <map>
#include <mutex>
#include <optional>

#include "casadi/session.hpp"

namespace eipa::plugin {

/// CasADi's `nlpsol` with the name eipa. Each thread that calls it has a memory, which holds a Session.
class CasadiSolver final : public casadi::Nlpsol {
 public:
  CasadiSolver(const std::string& name, const casadi::Function& nlp);
  explicit CasadiSolver(casadi::DeserializingStream& stream);
  CasadiSolver(const CasadiSolver&) = delete;
  CasadiSolver& operator=(const CasadiSolver&) = delete;
  ~CasadiSolver() override { clear_mem(); }

  const char* plugin_name() const override { return "eipa"; }
  std::string class_name() const override { return "EipaInterface"; }
  const casadi::Options& get_options() const override;
  void init(const casadi::Dict& options) override;
  void serialize_body(casadi::SerializingStream& stream) const override;

  void* alloc_mem() const override;
  int init_mem(void* memory) const override;
  void free_mem(void* memory) const override;
  int solve(void* memory) const override;
  casadi::Dict get_stats(void* memory) const override;

  /// An imported graph needs none of CasADi's derivatives, so they are made only for whoever asks.
  std::vector<std::string> get_function() const override;
  const casadi::Function& get_function(const std::string& name) const override;
  bool has_function(const std::string& name) const override;
  std::string generate_dependencies(const std::string& file, const casadi::Dict& options) const override;

  casadi::Function get_forward(casadi_int directions, const std::string& name, const std::vector<std::string>& inputs,
                               const std::vector<std::string>& outputs, const casadi::Dict& options) const override;
  casadi::Function get_reverse(casadi_int directions, const std::string& name, const std::vector<std::string>& inputs,
                               const std::vector<std::string>& outputs, const casadi::Dict& options) const override;

 private:
  struct Memory;

  /// True if the graph is to be imported. It changes the options for CasADi's own `init` to suit.
  bool choose_evaluator(casadi::Dict& options);
  /// Of the functions with which CasADi would evaluate the problem.
  [[nodiscard]] std::vector<std::string> function_names() const;
  bool report(Memory& memory, const Iteration& iteration, double step_norm,
              const std::function<void()>& write_point) const;

  casadi::Dict own_options_;
  std::optional<Settings> settings_;
  std::optional<double> inactive_margin_;
  bool is_imported_ = false;
  bool sweeps_for_lam_p_ = false;
  mutable std::mutex mutex_;  // of the next
  mutable std::map<std::string, casadi::Function> derived_;
};

}  // namespace eipa::plugin
