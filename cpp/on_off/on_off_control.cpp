#include "on_off/on_off_control.hpp"

#include "on_off/pulse_planner.hpp"
#include "parts/attitude_error.hpp"
#include "parts/inertia.hpp"

namespace stationkeep {
namespace {

/// An axis that is further out than this many times its bound is brought back faster.
constexpr double kLostShare = 1.5;

}  // namespace

Refusal OnOffControlTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = read_inertia(p.inertia_kg_m2.values, inertia_)) return refusal;
  inverse_inertia_ = inertia_.inverse();
  if (auto refusal =
          check_counts("thruster", {p.thruster_levers_m.rows(), p.thruster_max_thrusts_N.rows()})) {
    return refusal;
  }
  if (p.attitude_thrusters.rows() == 0) return "it needs thrusters whose role is \"attitude\"";
  return form_inputs();
}

Refusal OnOffControlTask::form_inputs() {
  const auto& p = params();
  std::array<int, kMaxActuators> input_of{};
  input_of.fill(-1);
  const auto at = [&](double thruster) -> int& {
    return input_of[static_cast<std::size_t>(thruster)];
  };
  std::vector<int> weights;
  for (const double thruster : p.attitude_thrusters.values) {
    if (auto refusal = check_thruster(static_cast<Integer>(thruster), p.thruster_levers_m)) {
      return refusal;
    }
    if (at(thruster) >= 0) return "attitude_thrusters names a thruster twice";
    for (int row = 0; row < p.thruster_ganged_pairs.rows(); ++row) {
      const Vector<2> pair = p.thruster_ganged_pairs[row];
      if (pair[0] == thruster || pair[1] == thruster) {
        at(thruster) = std::max(at(pair[0]), at(pair[1]));
      }
    }
    if (at(thruster) < 0) {
      at(thruster) = static_cast<int>(weights.size());
      weights.push_back(0);
    }
    ++weights[static_cast<std::size_t>(at(thruster))];
    inputs_.emplace_back(static_cast<int>(thruster), at(thruster));
  }
  std::vector<OnOffLayout::Pair> opposing;
  for (int row = 0; row < p.thruster_opposing_pairs.rows(); ++row) {
    const Vector<2> pair = p.thruster_opposing_pairs[row];
    if (at(pair[0]) >= 0 && at(pair[1]) >= 0) opposing.emplace_back(at(pair[0]), at(pair[1]));
  }
  return solver_.configure(accelerations(), weights, opposing, static_cast<int>(p.horizon),
                           static_cast<int>(p.pool_nodes));
}

const char* OnOffControlTask::tune() {
  const auto& p = params();
  if (p.longest_pulse_steps > 0 && !can_plan_pulses(solver_.layout())) {
    return "the pulse planner needs each set of coupled inputs to be one or two opposing pairs";
  }
  solver_.tune(period_s(), p.alpha, p.braking_share);
  return nullptr;
}

Accelerations OnOffControlTask::accelerations() const {
  const auto& p = params();
  Accelerations sum = Accelerations::Zero();
  for (const auto& [thruster, input] : inputs_) {
    const double thrust = gains_[thruster] * p.thruster_max_thrusts_N[thruster];
    sum.col(input) += inverse_inertia_ * (thrust * p.thruster_levers_m[thruster]);
  }
  return axis_gains_.asDiagonal() * sum;
}

void OnOffControlTask::follow_gains(const PerActuator& heater_gains) {
  // An estimate beyond these limits is that of a fault, which is not for this task to answer.
  const auto limited = [](const auto& gains) { return gains.cwiseMax(0.5).cwiseMin(2.0).eval(); };
  PerActuator gains = heater_gains;
  Vector3 axis_gains = Vector3::Ones();
  if (const auto* firing = firing_.latest()) {
    gains = gains.cwiseProduct(limited(firing->thruster_gain));
    axis_gains = limited(firing->axis_gain);
  }
  if (gains == gains_ && axis_gains == axis_gains_) return;
  gains_ = gains;
  axis_gains_ = axis_gains;
  solver_.set_accelerations(accelerations());
}

void OnOffControlTask::step(Time now) {
  authority_.update(now, params().thruster_levers_m, params().attitude_thrusters);
  ThrustRequest request;
  if (pose_problem(now)) {
    const OnOffSolver::Solution solution = solve();
    for (const auto& [thruster, input] : inputs_) {
      if ((solution.plan[0] & only_input(input)) == 0) continue;
      request.thrust_N[thruster] = params().thruster_max_thrusts_N[thruster];
    }
    status_.publish(now, {solution.cost, solution.excess, solution.nodes, solution.fell_back});
  }
  request_.publish(now, request);
}

void OnOffControlTask::stop(Time now) {
  request_.publish(now, {});
  authority_.withdraw(now);
}

bool OnOffControlTask::pose_problem(Time now) {
  const auto& p = params();
  const auto* estimate = estimate_.fresh(now, p.max_age_s);
  const auto* torque = torque_.fresh(now, p.max_age_s);
  const auto* target = target_.fresh(now, p.max_target_age_s);
  const auto* thrusters = thrusters_.fresh(now, p.max_age_s);
  const Mode mode = mode_.current(now, ModeInput::kUsualMaxAge);
  if (estimate == nullptr || torque == nullptr || target == nullptr || thrusters == nullptr ||
      !controls_attitude(mode)) {
    return false;
  }
  burn_left_s_ = thrusters->burn_left_s - to_seconds(now - thrusters->time_ns);
  const Vector3& rate_bound = burn_left_s_ > 0.0 ? p.burn_rate_bound_rad_s : p.rate_bound_rad_s;
  const bool is_unsure = (torque->rate_sigma_rad_s.array() > rate_bound.array()).any();
  unsure_.raise_at_onset(is_unsure, now);
  if (is_unsure) return false;

  follow_gains(thrusters->gain);
  problem_.previous = 0;
  for (const auto& [thruster, input] : inputs_) {
    if (thrusters->thrust_N[thruster] > 0.0) problem_.previous |= only_input(input);
  }
  const Quaternion q_body_from_target =
      q_target_from_body(*estimate, carried_to(estimate->time_ns, *target)).conjugate();
  const Vector3& rate = estimate->rate_rad_s;
  const Vector3 target_rate = q_body_from_target * target->rate_rad_s;
  problem_.start = {turn_of(q_body_from_target), rate - target_rate};
  problem_.disturbance_rad_s2 =
      inverse_inertia_ * (torque->torque_N_m - rate.cross(inertia_ * rate)) +
      problem_.start.rate.cross(target_rate);
  watch_bounds(now, mode);
  set_bounds(torque->rate_sigma_rad_s);
  steer_back(mode);
  return solver_.is_finite(problem_);
}

// One warning stands until the error is back where the law aims to keep it.
void OnOffControlTask::watch_bounds(Time now, Mode mode) {
  const auto& p = params();
  const double ratio = problem_.start.angle.cwiseQuotient(p.angle_bound_rad).cwiseAbs().maxCoeff();
  is_outside_ =
      ratio > (is_outside_ ? p.angle_share : 1.0) && (is_outside_ || mode == Mode::mission);
  outside_.raise_at_onset(is_outside_, now);
}

Vector3 OnOffControlTask::least_net_braking() const {
  Vector3 braking;
  for (int axis = 0; axis < 3; ++axis) {
    const double disturbance = problem_.disturbance_rad_s2[axis];
    const double side = std::copysign(1.0, disturbance);
    const double single = (-side * solver_.layout().accelerations().row(axis)).maxCoeff();
    braking[axis] = net_braking(single, std::abs(disturbance));
  }
  return braking;
}

void OnOffControlTask::set_bounds(const Vector3& rate_sigma_rad_s) {
  // The ramp ends a little early and a little low, since the drift bound holds from cut-off on.
  constexpr double kRampLead = 2.0;  // s
  constexpr double kRampEndShare = 0.9;
  constexpr double kLeastShare = 0.7;

  const auto& p = params();
  problem_.angle_bound_rad = p.angle_share * p.angle_bound_rad;
  // After ignition and in the penumbra the rate is less well known, and needs a wider margin.
  const auto backed_off = [&](double share, const Vector3& bound) -> Vector3 {
    const Vector3 sure = (bound - p.rate_sigmas * rate_sigma_rad_s).cwiseMax(kLeastShare * bound);
    return sure.cwiseMin(share * bound);
  };
  const Vector3 burn = backed_off(p.burn_rate_share, p.burn_rate_bound_rad_s);
  // At the rate allowed in drift, an axis that a fault has thrown far out would take days to
  // return.
  const auto is_lost = problem_.start.angle.array().abs() > kLostShare * p.angle_bound_rad.array();
  const Vector3 drift = is_lost.select(burn, backed_off(p.rate_share, p.rate_bound_rad_s));
  const bool follows_braking = p.ramp_braking_share > 0.0 && burn_left_s_ > 0.0;
  const Vector3 slope =
      follows_braking ? Vector3(p.ramp_braking_share * least_net_braking()) : Vector3::Zero();
  for (int step = 0; step < p.horizon; ++step) {
    const double left_s = burn_left_s_ - (step + 1) * period_s();
    Vector3& bound = problem_.rate_bound_rad_s[static_cast<std::size_t>(step)];
    if (left_s < 0.0) {
      bound = drift;
      continue;
    }
    const double ramp_left_s = std::max(left_s - kRampLead, 0.0);
    const double share = ramp_left_s < p.ramp_s ? ramp_left_s / p.ramp_s : 1.0;
    bound = share * burn + (1.0 - share) * kRampEndShare * drift;
    // A burn whose torque leaves little braking needs longer than `ramp_s` to slow the body.
    if (follows_braking) bound = bound.cwiseMin(kRampEndShare * drift + ramp_left_s * slope);
  }
}

// The wanted rate is the one from which a quarter of the braking stops the body on its target.
void OnOffControlTask::steer_back(Mode mode) {
  constexpr double kBrakingShare = 0.25;
  constexpr double kRateTolerance = 0.1;
  is_steering_back_ = false;
  if (mode == Mode::mission) return;
  const auto& p = params();
  for (int axis = 0; axis < 3; ++axis) {
    const double angle = mode == Mode::detumble ? 0.0 : problem_.start.angle[axis];
    if (mode != Mode::detumble && std::abs(angle) <= kLostShare * p.angle_bound_rad[axis]) continue;
    const double side = std::copysign(1.0, angle);
    const double braking = (side * solver_.layout().accelerations().row(axis)).maxCoeff();
    const double speed =
        std::min(std::sqrt(2.0 * kBrakingShare * braking * std::abs(angle)), p.max_slew_rate_rad_s);
    problem_.start.angle[axis] = 0.0;
    problem_.start.rate[axis] += side * speed;
    problem_.angle_bound_rad[axis] = kPi;
    for (Vector3& bound : problem_.rate_bound_rad_s) {
      bound[axis] = std::max(kRateTolerance * speed, p.rate_bound_rad_s[axis]);
    }
    is_steering_back_ = true;
  }
}

// Noise alone carries an estimate over its bound, and a minimal pulse for that wears a valve.
void OnOffControlTask::yield_angle_bounds(const OnOffGroup& group) {
  constexpr double kMargin = 0.3e-6;  // rad
  for (const int axis : group.axes) {
    double& bound = problem_.angle_bound_rad[axis];
    const double outside = std::abs(problem_.start.angle[axis]) - bound;
    if (outside > 0.0) bound += std::min(outside + kMargin, params().angle_yield_share * bound);
  }
}

OnOffSolver::Solution OnOffControlTask::solve() {
  const int longest_steps =
      burn_left_s_ > 0.0 || is_steering_back_ ? 0 : static_cast<int>(params().longest_pulse_steps);
  OnOffSolver::Solution solution;
  for (const OnOffGroup& group : solver_.layout().groups()) {
    const GroupProblem part = solver_.part(group, problem_);
    const auto pulse =
        longest_steps > 0 ? plan_pulse(part, longest_steps, solution.nodes) : std::nullopt;
    if (pulse) {
      solution.plan[0] |= *pulse;
    } else {
      yield_angle_bounds(group);
      solver_.solve(part, solution);
    }
  }
  return solution;
}

}  // namespace stationkeep
