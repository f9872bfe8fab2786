#pragma once

#include <cstdint>

#include "on_off/lattice_search.hpp"

namespace stationkeep {

/// The exact solver of problem 8. It allocates only when configured, and its work is bounded.
///
/// A short horizon is enumerated. Where the bounds cannot be met, that gives the least excess over
/// them, and then the least cost. A long horizon is searched on its lattice; if the bounds cannot
/// be met or the pool is full, the answer is that of a short horizon, and says so.
class OnOffSolver {
 public:
  struct Solution {
    /// All off, if the problem was not finite. After a fallback only the first steps are planned.
    InputPlan plan{};
    /// (1 - alpha) J1 + alpha J2.
    double cost = 0.0;
    /// Summed over the horizon, in radians. Zero if the bounds are met.
    double excess = 0.0;
    std::int64_t nodes = 0;
    bool fell_back = false;
  };

  [[nodiscard]] Refusal configure(const Accelerations& accelerations, std::span<const int> weights,
                                  std::span<const OnOffLayout::Pair> opposing, int horizon,
                                  int pool_nodes);
  /// Changes all but the horizon.
  void tune(double step_s, double alpha, double braking_share) {
    settings_ = {step_s, settings_.horizon, alpha, braking_share};
  }
  void set_accelerations(const Accelerations& accelerations) {
    layout_.set_accelerations(accelerations);
  }

  [[nodiscard]] Solution solve(const OnOffProblem& problem);
  /// Adds one group's answer to a solution.
  void solve(const GroupProblem& problem, Solution& solution);
  [[nodiscard]] GroupProblem part(const OnOffGroup& group, const OnOffProblem& problem) const {
    return {layout_, group, problem, settings_};
  }
  [[nodiscard]] bool is_finite(const OnOffProblem& problem) const;

  /// No solution tries more nodes.
  [[nodiscard]] std::int64_t node_bound() const;
  [[nodiscard]] const OnOffLayout& layout() const { return layout_; }
  [[nodiscard]] const OnOffSettings& settings() const { return settings_; }

 private:
  [[nodiscard]] int enumerated_horizon(const OnOffGroup& group) const;

  OnOffLayout layout_;
  OnOffSettings settings_;
  LatticeSearch lattice_;
  int pool_nodes_ = 0;
};

inline constexpr int kMostPoolNodes = 1'000'000;

}  // namespace stationkeep
