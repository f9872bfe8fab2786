#include "pointing/slew_planner.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "pointing/detours.hpp"

namespace stationkeep {
namespace {

using PlanCost = SlewPlanner::Cost;

/// Adds the cost of one step at an attitude. A goal may lie on the edge of a cone's margin, so only
/// the inner part of the margin costs anything.
void add_cone_cost(PlanCost& cost, const SlewPlanner::Problem& problem, const Quaternion& attitude,
                   const Sky& sky, double soft_weight) {
  constexpr double kInMargin = 1e3, kInCone = 1e5;  // For each radian of depth.
  const auto [hard_rad, soft_rad] = problem.cones.clearance(attitude, sky);
  const double margin = 0.6 * problem.cones.margin_rad(), step_s = problem.forecast.step_s();
  const double hard_s =
      step_s * (kInMargin * std::max(margin - hard_rad, 0.0) + kInCone * std::max(-hard_rad, 0.0));
  const double cones_s = hard_s + (soft_rad < 0.0 ? soft_weight * step_s : 0.0);
  cost = {cost.total_s + cones_s, cost.cones_s + cones_s, cost.hard_s + hard_s};
}

}  // namespace

void SlewPlanner::trace(const Problem& problem, TwoVectorFrame goal) {
  // A blind star tracker matters most while an instrument needs the attitude.
  constexpr double kSteadyWeight = 20.0, kUsualWeight = 1.0, kRollWeight = 0.3;
  const auto skies = problem.forecast.ahead();
  const double step_s = problem.forecast.step_s();
  Time time = problem.present.time;
  bool is_over = false;
  for (std::size_t at = 0; at < skies.size(); ++at) {
    const Sky& sky = skies[at];
    costs_from_[at] = {};
    if (!is_over) {
      goal.advance(problem.aim, sky, problem.cones, problem.limits,
                   to_seconds(sky.time - std::exchange(time, sky.time)), step_s);
      // The schedule leaves an aim before a cone shuts it.
      is_over = sky.time > problem.until || !goal.has_room();
    }
    goals_[at] = is_over ? MovingFrame{goal.frame().q_inertial_from_body} : goal.frame();
    if (is_over) continue;
    const bool is_needed = problem.aim.is_steady && sky.time >= problem.aim.waits_until;
    add_cone_cost(costs_from_[at], problem, goals_[at].q_inertial_from_body, sky,
                  is_needed ? kSteadyWeight : kUsualWeight);
    costs_from_[at].total_s += kRollWeight * step_s * std::abs(goal.roll_error_rad());
  }
  costs_from_.back() = {};
  for (std::size_t at = skies.size(); at-- > 0;) {
    const Cost &own = costs_from_[at], &later = costs_from_[at + 1];
    costs_from_[at] = {own.total_s + later.total_s, own.cones_s + later.cones_s,
                       own.hard_s + later.hard_s};
  }
}

SlewPlanner::Cost SlewPlanner::fly(const Problem& problem, Slew slew, double bound_s) const {
  constexpr double kArrived = 0.02;  // rad
  const auto skies = problem.forecast.ahead();
  const double step_s = problem.forecast.step_s();
  const SlewLimits& limits = problem.limits;
  const double first_s = to_seconds(skies[0].time - problem.present.time);
  slew.steer(goals_[0], limits, step_s);
  Cost cost;
  for (std::size_t at = 0; at < skies.size(); ++at) {
    slew.command.advance(at == 0 ? first_s : step_s);
    slew.steer(goals_[at], limits, step_s);
    const double rate_error = (slew.command.rate_rad_s - goals_[at].rate_rad_s).norm();
    if (slew.left_rad < kArrived && rate_error < 0.3 * limits.rate_rad_s) {
      const Cost& rest = costs_from_[at];
      return {cost.total_s + rest.total_s, cost.cones_s, cost.hard_s + rest.hard_s};
    }
    cost.total_s += step_s;
    add_cone_cost(cost, problem, slew.command.q_inertial_from_body, skies[at], 0.5);
    if (cost.total_s + 0.5 * slew.left_rad / limits.rate_rad_s > bound_s) break;
  }
  cost.total_s += 2.0 * slew.left_rad / limits.rate_rad_s;
  return cost;
}

SlewPlanner::Cost SlewPlanner::judge(const Problem& problem, const Course& course) {
  trace(problem, course.goal);
  return fly(problem, course.slew, std::numeric_limits<double>::infinity());
}

void SlewPlanner::try_waypoints(const Problem& problem, const Course& direct, Plan& best) {
  trace(problem, direct.goal);
  const MovingFrame& command = direct.slew.command;
  const Quaternion middle =
      turned(command.q_inertial_from_body, 0.5 * command.turn_to(goals_[0].q_inertial_from_body));
  for (int number = 0; number < kDetours; ++number) {
    Course course = direct;
    course.slew.waypoint = turned(middle, detour_rad(number));
    const Cost cost = fly(problem, course.slew, best.cost.total_s);
    if (cost.total_s < best.cost.total_s) best = {course, cost};
  }
}

SlewPlanner::Plan SlewPlanner::plan(const Problem& problem, const MovingFrame& command) {
  constexpr int kRolls = 6, kMostDetoured = 3;
  constexpr double kSameRoll = 0.1;      // rad
  constexpr double kWorthDetour = 40.0;  // s
  std::array<Plan, kRolls + 1> plans;
  std::size_t count = 0;
  for (int seed = 0; seed <= (problem.cones.is_empty() ? 0 : kRolls); ++seed) {
    Course course{{}, {command, {}}};
    const auto roll = seed > 0 ? std::optional(2.0 * kPi * (seed - 1) / kRolls) : std::nullopt;
    course.goal.start(command.q_inertial_from_body, roll, problem.aim, problem.present,
                      problem.cones);
    const auto is_same = [&](const Plan& other) {
      const Quaternion& attitude = other.course.goal.frame().q_inertial_from_body;
      return course.goal.frame().turn_to(attitude).norm() < kSameRoll;
    };
    if (std::ranges::any_of(std::span(plans).first(count), is_same)) continue;
    plans[count++] = {course, problem.cones.is_empty() ? Cost{} : judge(problem, course)};
  }
  const auto tried = std::span(plans).first(count);
  Plan best = *std::ranges::min_element(tried, {}, [](const Plan& p) { return p.cost.total_s; });
  // A detour can mend only what the slew costs, so the best of the others go first.
  for (int round = 0; round < kMostDetoured; ++round) {
    if (best.cost.hard_s == 0.0 && (round > 0 || best.cost.cones_s < kWorthDetour)) break;
    Plan& next = *std::ranges::min_element(
        tried, {}, [](const Plan& p) { return p.cost.total_s - p.cost.cones_s; });
    if (next.cost.total_s - next.cost.cones_s >= best.cost.total_s) break;
    try_waypoints(problem, next.course, best);
    next.cost.total_s = std::numeric_limits<double>::infinity();
  }
  return best;
}

}  // namespace stationkeep
