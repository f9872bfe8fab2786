#include "on_off/pulse_planner.hpp"

#include <limits>

namespace stationkeep {
namespace {

/// A pulse may end this far past the bounds, which already have a margin, as factors.
constexpr double kAngleSlack = 1.03;
constexpr double kRateSlack = 1.02;
/// The disturbance is not known well enough to aim a coast at the far bound, or to see further.
constexpr double kFarShare = 0.8;
constexpr double kLongestCoast = 3000.0;  // s
/// In valve openings, for each step that acts the same way as the disturbance.
constexpr double kWastedStep = 1.0 / 3.0;

struct Pulse {
  InputSet input = 0;
  Vector3 acceleration = Vector3::Zero();
  double seconds = 0.0;
  double cost = 0.0;
};

/// With positive `steps` of the first input of a pair, and with negative of the second.
Pulse pulse_of(const GroupProblem& problem, int first, int steps) {
  if (steps == 0) return {};
  const int input = steps > 0 ? first : std::countr_zero(problem.layout.opposing(first));
  Pulse pulse{only_input(input), problem.layout.accelerations().col(input),
              std::abs(steps) * problem.step_s};
  const bool is_wasted = pulse.acceleration.dot(problem.problem.disturbance_rad_s2) > 0.0;
  pulse.cost =
      problem.layout.weight(pulse.input) * (((problem.previous & pulse.input) == 0 ? 1.0 : 0.0) +
                                            (is_wasted ? kWastedStep * std::abs(steps) : 0.0));
  return pulse;
}

bool fits(const GroupProblem& problem, const Motion& motion) {
  const OnOffProblem& bounds = problem.problem;
  return std::ranges::all_of(problem.group.axes, [&](int axis) {
    const double furthest =
        std::max(std::abs(motion.angle[axis]), std::abs(problem.stopping_angle(axis, motion)));
    return furthest <= kAngleSlack * bounds.angle_bound_rad[axis] &&
           std::abs(motion.rate[axis]) <= kRateSlack * bounds.rate_bound_rad_s[0][axis];
  });
}

/// The time to travel `distance`, if ever.
double time_to_travel(double distance, double rate, double acceleration) {
  const double square = rate * rate + 2.0 * acceleration * std::max(distance, 0.0);
  const double mean_rate = square < 0.0 ? 0.0 : 0.5 * (rate + std::sqrt(square));
  if (mean_rate > 0.0) return std::max(distance, 0.0) / mean_rate;
  return acceleration > 0.0 ? -2.0 * rate / acceleration : kLongestCoast;
}

/// Until the next pulse is forced.
double coast_s(const GroupProblem& problem, const Motion& motion) {
  const OnOffProblem& bounds = problem.problem;
  double seconds = kLongestCoast;
  for (const int axis : problem.group.axes) {
    const double sign = bounds.disturbance_rad_s2[axis] < 0.0 ? -1.0 : 1.0;
    const double acceleration = sign * bounds.disturbance_rad_s2[axis];
    const double angle = sign * motion.angle[axis], rate = sign * motion.rate[axis];
    const double bound = bounds.angle_bound_rad[axis];
    const double spare_rate = std::max(bounds.rate_bound_rad_s[0][axis] - rate, 0.0);
    if (spare_rate < acceleration * seconds) seconds = spare_rate / acceleration;
    seconds = std::min({seconds, time_to_travel(bound - angle, rate, acceleration),
                        time_to_travel(kFarShare * bound + angle, -rate, -acceleration)});
  }
  return seconds;
}

/// Valve openings a second in the one-sided limit cycle of the most disturbed axis.
double ideal_frequency(const GroupProblem& problem) {
  const OnOffProblem& bounds = problem.problem;
  double frequency = 1.0 / kLongestCoast;
  for (const int axis : problem.group.axes) {
    const double acceleration = std::abs(bounds.disturbance_rad_s2[axis]);
    const double width = (1.0 + kFarShare) * bounds.angle_bound_rad[axis];
    const double rate =
        std::min(bounds.rate_bound_rad_s[0][axis], std::sqrt(2.0 * acceleration * width));
    if (rate > 0.0) frequency = std::max(frequency, 0.5 * acceleration / rate);
  }
  return frequency * problem.layout.weight(problem.group.inputs) / 2.0;
}

}  // namespace

bool can_plan_pulses(const OnOffLayout& layout) {
  for (const OnOffGroup& group : layout.groups()) {
    if (std::popcount(group.inputs) > 4) return false;
    for (int input = 0; input < kMaxInputs; ++input) {
      const bool is_own = (group.inputs & only_input(input)) != 0;
      if (is_own && std::popcount(layout.opposing(input)) != 1) return false;
    }
  }
  return true;
}

std::optional<InputSet> plan_pulse(const GroupProblem& problem, int longest_steps,
                                   std::int64_t& tried) {
  const Motion& start = problem.problem.start;
  const Vector3& disturbance = problem.problem.disturbance_rad_s2;
  if (problem.previous == 0 && problem.can_coast(0, 1, start)) return 0;

  const int first = std::countr_zero(problem.group.inputs);
  const InputSet rest = problem.group.inputs & ~only_input(first) & ~problem.layout.opposing(first);
  const int second_longest = rest != 0 ? longest_steps : 0;
  const double frequency = ideal_frequency(problem);
  std::optional<InputSet> best;
  double least = std::numeric_limits<double>::infinity();
  for (int steps = -longest_steps; steps <= longest_steps; ++steps) {
    const Pulse one = pulse_of(problem, first, steps);
    for (int other_steps = -second_longest; other_steps <= second_longest; ++other_steps) {
      ++tried;
      const Pulse other = pulse_of(problem, std::countr_zero(rest), other_steps);
      const double both_s = std::min(one.seconds, other.seconds);
      const Pulse& longer = one.seconds > other.seconds ? one : other;
      const Motion between =
          start.after(both_s, disturbance + one.acceleration + other.acceleration);
      // Firing nothing lasts a step too, and must fit like any pulse.
      const Motion end = between.after(std::max(longer.seconds, problem.step_s) - both_s,
                                       disturbance + longer.acceleration);
      if (!fits(problem, end) || (both_s > 0.0 && !fits(problem, between))) continue;
      const double score = one.cost + other.cost - frequency * coast_s(problem, end);
      if (score < least) {
        least = score;
        best = one.input | other.input;
      }
    }
  }
  return best;
}

}  // namespace stationkeep
