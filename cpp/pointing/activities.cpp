#include "pointing/activities.hpp"

#include <algorithm>

#include "astro/orbit_frames.hpp"
#include "parts/attitude_error.hpp"
#include "parts/inertia.hpp"
#include "pointing/holding.hpp"

namespace stationkeep {

Refusal ActivitiesTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = read_inertia(p.inertia_kg_m2.values, inertia_)) return refusal;
  if (auto refusal =
          schedule_.configure(p.activity_aims, p.activity_conditions, p.activity_sites)) {
    return refusal;
  }
  if (auto refusal = cones_.configure(p.keep_out_cones)) return refusal;
  if (auto refusal =
          wheels_.configure(p.wheel_axes, p.wheel_max_torques_N_m, p.wheel_max_momenta_N_m_s)) {
    return refusal;
  }
  for (int number = 0; number < std::ssize(schedule_.activities()); ++number) {
    if (schedule_.activity(number).kind != Activity::Kind::burn) continue;
    if (std::exchange(burn_, number) >= 0) return "only one activity can be a burn";
  }
  return check_ports();
}

Refusal ActivitiesTask::check_ports() {
  if (params().ideal_attitude == 0 && !estimate_.is_connected()) {
    return "it needs the topic attitude_estimate, unless the attitude is ideal";
  }
  for (const Activity& one : schedule_.activities()) {
    if ((one.min_charge > 0.0 || one.max_charge < 1.0) && !power_.is_connected()) {
      return "a condition on the charge needs the topic power_status, from a power_manager";
    }
    const bool needs_link = one.aim.target.kind == Target::Kind::spacecraft ||
                            one.aim.second.kind == Target::Kind::spacecraft;
    if (needs_link && !skies_.has_link())
      return "pointing at a spacecraft needs the topic cross_link";
  }
  return {};
}

const char* ActivitiesTask::tune() {
  constexpr double kForecastTurn = 0.075;  // rad in a step, so that a forecast spans 1.5 turns.
  constexpr double kLongestStep = 120.0;   // s
  const auto& p = params();
  const double ramp_s = p.max_slew_rate_rad_s / p.max_slew_acceleration_rad_s2;
  const double other_s = (2.0 * ramp_s + p.settle_s) / SkyForecast::kAhead;
  forecast_.set_step(std::min(kForecastTurn / p.max_slew_rate_rad_s + other_s, kLongestStep));
  cones_.set_margin(p.keep_out_margin_rad);
  return nullptr;
}

void ActivitiesTask::step(Time now) {
  const auto& p = params();
  const Mode mode = mode_.current(now, p.max_age_s);
  const Sky* sky = skies_.at(now, p.max_age_s, p.max_link_age_s);
  const AttitudeEstimate* estimate = nullptr;
  AttitudeEstimate carried;
  if (const auto* latest = estimate_.current(now, p.max_age_s);
      latest != nullptr && latest->q_body_from_inertial.norm() > 0.5) {
    carried = *latest;
    carried.q_body_from_inertial =
        to_scalar_first(turn_axes(to_seconds(now - latest->time_ns) * latest->rate_rad_s) *
                        from_scalar_first(latest->q_body_from_inertial).normalized());
    estimate = &carried;
  }
  const bool may_point = mode == Mode::acquire || mode == Mode::mission;
  if (!may_point || sky == nullptr || (estimate == nullptr && p.ideal_attitude == 0)) {
    pause(now);
    return;
  }
  wheels_.update();
  limits_ = {p.max_slew_rate_rad_s, p.max_slew_acceleration_rad_s2};
  if (wheels_.is_usable() && estimate != nullptr) {
    const double momentum = (inertia_ * estimate->rate_rad_s + wheels_.stored_N_m_s()).norm();
    limits_ = within_wheels(limits_, {wheels_.torque_N_m(), wheels_.capacity_N_m_s(), momentum},
                            moment_bound(inertia_));
  }
  if (!time_) begin(*sky, estimate);
  const double elapsed_s = to_seconds(now - time_.value_or(now));
  time_ = now;
  course_.slew.command.advance(elapsed_s);
  course_.goal.advance(choice_.aim, *sky, cones_, limits_, elapsed_s, period_s());
  review(*sky);
  course_.slew.steer(course_.goal.frame(), limits_, period_s());
  if (!std::isfinite(course_.slew.left_rad + course_.slew.command.acceleration_rad_s2.sum())) {
    pause(now);
    return;
  }
  judge(*sky, mode, p.ideal_attitude == 0 ? estimate : nullptr);
  publish(now);
}

void ActivitiesTask::pause(Time now) {
  if (time_ && choice_.activity >= 0) idle_.raise(now);
  time_.reset();
  choice_ = {};
  is_on_target_ = false;
  status_.publish(now, {-1, -1});
  window_.publish(now, {-1});
}

void ActivitiesTask::begin(const Sky& sky, const AttitudeEstimate* estimate) {
  const AttitudeTarget from =
      params().ideal_attitude == 0 && estimate != nullptr
          ? AttitudeTarget{estimate->q_body_from_inertial, estimate->rate_rad_s}
          : frenet_target(sky.orbit);
  const Quaternion attitude = from_scalar_first(from.q_target_from_inertial).conjugate();
  course_.slew = {{attitude, attitude * from.rate_rad_s}, {}};
  choice_.aim = holding(attitude, sky);
  course_.goal.start(attitude, 0.0, choice_.aim, sky, cones_);
  forecast_.discard();
  next_review_ = next_check_ = sky.time;
  has_been_clear_ = false;
}

ActivitySchedule::Outlook ActivitiesTask::outlook() const {
  constexpr double kLongestPath = 1.4 * kPi;  // Half a turn, with a detour.
  const double ramp_s = limits_.rate_rad_s / limits_.acceleration_rad_s2;
  const double step_s = forecast_.step_s();
  return {forecast_, cones_,
          std::min(kLongestPath / limits_.rate_rad_s + 2.0 * ramp_s,
                   0.7 * SkyForecast::kAhead * step_s),
          params().settle_s, 1.5 * ramp_s + 3.0 * step_s + period_s()};
}

void ActivitiesTask::prepare(const Sky& sky) {
  const auto& p = params();
  const auto* power = power_.current(sky.time, p.max_age_s);
  const auto* guidance = guidance_.current(sky.time, p.max_age_s);
  const auto* phase = phase_.latest();
  const bool has_phase = phase != nullptr && phase->phase >= 0 && phase->phase < 32;
  const std::uint64_t phase_bit =
      has_phase ? std::uint64_t{1} << static_cast<unsigned>(phase->phase) : 0;
  Quaternion q_frenet_from_guidance = Quaternion::Identity();
  if (guidance != nullptr) {
    q_frenet_from_guidance =
        from_scalar_first(frenet_target(sky.orbit).q_target_from_inertial) *
        from_scalar_first(carried_to(sky.time, *guidance).q_target_from_inertial).conjugate();
  }
  for (Activity& one : schedule_.activities()) {
    // With no reading, whatever needs charge waits, and whatever restores it runs.
    one.judge_charge(power != nullptr ? power->state_of_charge : 0.0, p.charge_hysteresis);
    one.is_in_phase = one.phases == 0 || (one.phases & phase_bit) != 0;
    one.is_ready = one.is_charge_met && one.is_in_phase;
    Aim& aim = one.aim;
    if (one.kind == Activity::Kind::burn) {
      one.is_ready &= need_.request >= 0;
      if (need_.request >= 0) aim.axis = need_.thrust_axis.normalized();
      const Vector3 wanted = need_.request >= 0 ? need_.direction : Vector3::UnitX();
      aim.target = {Target::Kind::frenet, (q_frenet_from_guidance * wanted).normalized()};
    } else if (one.follows_guidance) {
      aim.target.vector = (q_frenet_from_guidance * aim.axis).normalized();
      one.is_ready &= guidance != nullptr;
    }
    if (one.second_follows_guidance) {
      aim.second.vector = (q_frenet_from_guidance * aim.second_axis).normalized();
    }
    one.is_ready &= aim.target.kind != Target::Kind::spacecraft || sky.has_other();
  }
}

void ActivitiesTask::review(const Sky& sky) {
  const auto* need = need_input_.current(sky.time, params().max_age_s);
  const BurnNeed before = std::exchange(need_, need != nullptr ? BurnNeed(*need) : BurnNeed{-1});
  const bool is_news = before.request != need_.request || before.is_firing != need_.is_firing;
  if (sky.time < next_review_ && !is_news) return;
  next_review_ = sky.time + from_seconds(3.0 * forecast_.step_s());
  forecast_.update(sky);
  prepare(sky);
  ActivitySchedule::Choice choice = schedule_.choose(outlook(), choice_);
  watch_cones(sky);
  if (burn_ >= 0) burn_free_s_ = schedule_.free_s(outlook(), burn_, choice);
  if (is_burning() && need_.is_firing != 0 && choice.activity != burn_) {
    burn_free_s_ = 0.0;  // That ends the thrust, and the body waits for its least on-time.
    choice = {burn_, -1, schedule_.aim_of(burn_, -1), choice_.until};
  }
  if (!choice.is_same_as(choice_) || (is_burning() && need_.request != served_request_)) {
    take_up(choice, sky);
    return;
  }
  // A cone has come in the way, so the body is to wait where it has passed.
  if (choice.aim.waits_until >
      std::max(choice_.aim.waits_until, sky.time) + from_seconds(2.0 * forecast_.step_s())) {
    choice_.aim = choice.aim;
    choice_.until = choice.until;
    plan(sky);
    return;
  }
  if (choice.activity >= 0) {
    choice_.until = choice.until;
    choice_.aim.target = choice.aim.target;
    choice_.aim.second = choice.aim.second;
  }
  if (sky.time >= next_check_ && cones_.has_hard()) check_course(sky);
}

void ActivitiesTask::take_up(const ActivitySchedule::Choice& choice, const Sky& sky) {
  if (choice_.site >= 0) {
    const double dwell_s = schedule_.activity(choice_.activity).dwell_s;
    if (offered_s_ >= dwell_s && longest_stay_s_ < dwell_s) missed_.raise(sky.time, choice_.site);
  }
  choice_ = choice;
  if (choice.activity < 0) {
    idle_.raise(sky.time);
  } else {
    started_.raise(sky.time, choice.activity);
  }
  if (choice.site >= 0) site_chosen_.raise(sky.time, choice.site);
  served_request_ = need_.request;
  offered_s_ = stay_s_ = longest_stay_s_ = 0.0;
  plan(sky);
}

SlewPlanner::Problem ActivitiesTask::problem(const Sky& sky) const {
  const Time until = choice_.activity < 0 ? forecast_.ahead().back().time : choice_.until;
  return {choice_.aim, until, sky, forecast_, cones_, limits_};
}

void ActivitiesTask::plan(const Sky& sky) {
  if (choice_.activity < 0) {
    choice_.aim = holding_clear(course_.slew.command.q_inertial_from_body, sky, forecast_, cones_);
  }
  course_ = planner_.plan(problem(sky), course_.slew.command).course;
  is_on_target_ = false;
  next_check_ = next_review_;
}

void ActivitiesTask::watch_cones(const Sky& sky) {
  const int shut = schedule_.shut_activity();
  if (std::exchange(last_shut_, shut) != shut && shut >= 0) shut_.raise(sky.time, shut);
  if (is_on_target_) schedule_.activity(choice_.activity).barred_s = 0.0;
  if (shut < 0) return;
  const double orbit_s = 2.0 * kPi * sky.orbit.position_m.norm() / sky.orbit.velocity_m_s.norm();
  double& barred_s = schedule_.activity(shut).barred_s;
  const bool was_short = barred_s < orbit_s;
  barred_s += to_seconds(next_review_ - sky.time);
  if (was_short && barred_s >= orbit_s) always_shut_.raise(sky.time, shut);
}

void ActivitiesTask::check_course(const Sky& sky) {
  if (choice_.activity < 0 && course_.slew.left_rad < cones_.margin_rad()) {
    plan(sky);
    next_check_ = sky.time + from_seconds(16.0 * forecast_.step_s());
    return;
  }
  const SlewPlanner::Cost cost = planner_.judge(problem(sky), course_);
  // A thruster cannot be turned away at once. The schedule ends a burn that a cone will shut.
  if (cost.hard_s > 0.0 && need_.is_firing == 0) {
    const SlewPlanner::Plan other = planner_.plan(problem(sky), course_.slew.command);
    if (other.cost.hard_s < 0.5 * cost.hard_s) course_ = other.course;
  }
  const bool is_slewing = course_.slew.left_rad > cones_.margin_rad();
  next_check_ =
      sky.time + from_seconds((is_slewing || cost.hard_s > 0.0 ? 6.0 : 32.0) * forecast_.step_s());
}

// Once the body is on target, an error of the controller does not end that, so that it shows.
void ActivitiesTask::judge(const Sky& sky, Mode mode, const AttitudeEstimate* estimate) {
  const MovingFrame& command = course_.slew.command;
  if (cones_.has_hard()) {
    const double clearance = cones_.clearance(command.q_inertial_from_body, sky).hard_rad;
    has_been_clear_ |= clearance >= 0.0;
    inside_.raise_at_onset(has_been_clear_ && clearance < 0.0, sky.time, -clearance);
  }
  if (choice_.activity < 0) return;
  const Activity& one = schedule_.activity(choice_.activity);
  const bool is_due =
      sky.time >= choice_.aim.waits_until && schedule_.holds(choice_.activity, choice_.site, sky);
  const MovingVector wanted = choice_.aim.direction(sky);
  too_fast_.raise_at_onset(is_due && wanted.rate.norm() > limits_.rate_rad_s, sky.time,
                           choice_.activity);
  const auto is_within = [&](const Quaternion& q_inertial_from_body, double share) {
    return (q_inertial_from_body * choice_.aim.axis - wanted.value).norm() <=
           share * one.tolerance_rad;
  };
  const bool is_known =
      estimate == nullptr || 4.0 * estimate->attitude_sigma_rad.maxCoeff() <= one.tolerance_rad;
  uncertain_.raise_at_onset(is_due && !is_known && (choice_.site >= 0 || is_burning()), sky.time,
                            choice_.activity);
  const bool has_arrived =
      is_on_target_ ||
      (course_.slew.left_rad <= std::max(one.tolerance_rad, 0.01) &&
       is_within(command.q_inertial_from_body, 0.25) &&
       (estimate == nullptr ||
        is_within(from_scalar_first(estimate->q_body_from_inertial).conjugate(), 0.5)));
  is_on_target_ = mode == Mode::mission && is_due && is_known && has_arrived &&
                  is_within(command.q_inertial_from_body, 0.5);
  offered_s_ += is_due ? period_s() : 0.0;
  stay_s_ = is_on_target_ ? stay_s_ + period_s() : 0.0;
  longest_stay_s_ = std::max(longest_stay_s_, stay_s_);
  if (one.kind == Activity::Kind::image && choice_.site >= 0 && stay_s_ > one.dwell_s) {
    schedule_.mark_served(choice_.site);
  }
}

void ActivitiesTask::publish(Time now) {
  const MovingFrame& command = course_.slew.command;
  const Quaternion q_target_from_inertial = command.q_inertial_from_body.conjugate();
  target_.publish(
      now, {to_scalar_first(q_target_from_inertial), q_target_from_inertial * command.rate_rad_s});
  acceleration_.publish(now, {q_target_from_inertial * command.acceleration_rad_s2});
  status_.publish(now, {choice_.activity, choice_.site, is_on_target_, course_.slew.left_rad});
  window_.publish(
      now, {is_burning() && is_on_target_ ? served_request_ : -1, burn_free_s_, outlook().slew_s});
}

}  // namespace stationkeep
