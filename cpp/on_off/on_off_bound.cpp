#include "on_off/on_off_bound.hpp"

#include <limits>

namespace stationkeep {
namespace {

/// What braking one motion demands.
struct Braking {
  /// Steps at the group's peak deceleration. Infinite if the steps left are too few.
  double steps = 0.0;
  /// Braking must have begun within this many steps.
  int deadline = kMaxHorizon;

  /// For an excess `within` steps from now. A step of braking now removes `effect` of it, and each
  /// later one `decline` less, so braking at once is cheapest.
  void require(double excess, double effect, double decline, int within) {
    if (excess <= 0.0) return;
    deadline = std::min(deadline, within);
    for (int step = 0; step < within; ++step, excess -= effect, effect -= decline) {
      if (excess > effect * (1.0 + 1e-9)) continue;
      steps = std::max(steps, step + excess / effect);
      return;
    }
    steps = std::numeric_limits<double>::infinity();
  }
};

Braking braking_needed(const GroupProblem& problem, int step, int horizon, const Motion& motion,
                       int axis, int side) {
  const double sign = GroupProblem::sign_of(side), h = problem.step_s;
  const double gain = sign * h * problem.problem.disturbance_rad_s2[axis];
  const double bound = problem.problem.angle_bound_rad[axis];
  const double loss = h * problem.reach(axis, side).peak;
  double angle = sign * motion.angle[axis], rate = sign * motion.rate[axis];
  Braking braking;
  const int left = horizon - step;
  for (int ahead = 1; ahead <= left; ++ahead) {
    angle += h * (rate + 0.5 * gain);
    rate += gain;
    const auto at = static_cast<std::size_t>(step + ahead - 1);
    braking.require(rate - problem.problem.rate_bound_rad_s[at][axis], loss, 0.0, ahead);
    braking.require(angle - bound, loss * h * (ahead - 0.5), loss * h, ahead);
  }
  // The terminal set is convex, so its tangent here asks no more than it does.
  const double stop_s = 2.0 * problem.stopping(axis, side) * std::max(rate, 0.0);
  braking.require(angle + 0.5 * stop_s * rate - bound, loss * (h * (left - 0.5) + stop_s), loss * h,
                  left);
  return braking;
}

}  // namespace

std::optional<GroupProblem::Score> least_score_to_go(const GroupProblem& problem, int step,
                                                     int horizon, InputSet inputs,
                                                     const Motion& motion) {
  using Score = GroupProblem::Score;
  const int left = horizon - step;
  // An input that is on either closes or stays on to the end.
  const Score to_end = std::min(problem.per_switching, problem.per_step_on * left);
  Score least = to_end * problem.layout.weight(inputs);
  if (left == 0) return least;
  for (const int axis : problem.group.axes) {
    for (int side = 0; side < 2; ++side) {
      const Braking braking = braking_needed(problem, step, horizon, motion, axis, side);
      if (braking.steps == 0.0) continue;
      if (braking.steps > kMaxHorizon) return {};
      const Reach& reach = problem.reach(axis, side);
      const auto weight_steps =
          static_cast<Score>(std::ceil(braking.steps * reach.peak / reach.per_weight - 1e-6));
      const bool is_open = (inputs & reach.inputs) != 0;
      const Score valve = problem.per_switching * reach.least_weight;
      const Score steps_to_end = is_open ? left : left - braking.deadline + 1;
      const Score own =
          std::min(problem.per_step_on * weight_steps + valve,
                   problem.per_step_on * std::max(weight_steps, steps_to_end * reach.least_weight));
      const Score others = to_end * problem.layout.weight(inputs & ~reach.inputs);
      least = std::max(least, own + others + (is_open ? 0 : valve));
    }
  }
  return least;
}

}  // namespace stationkeep
