#include "actuators/wheel_manager.hpp"

#include <algorithm>
#include <cmath>

namespace stationkeep {

PerActuator wheel_torques(const AxisAllocation& wheels, const Vector3& body_torque_N_m,
                          const PerActuator& momenta_N_m_s, const Table<1>& max_momenta_N_m_s,
                          double null_gain_per_s) {
  const PerActuator cancelling = momenta_N_m_s - wheels.share(wheels.sum(momenta_N_m_s));
  PerActuator torques =
      wheels.limited(wheels.share(-body_torque_N_m) - null_gain_per_s * cancelling);
  for (int wheel = 0; wheel < max_momenta_N_m_s.rows(); ++wheel) {
    const bool is_full = std::abs(momenta_N_m_s[wheel]) >= max_momenta_N_m_s[wheel];
    if (is_full && torques[wheel] * momenta_N_m_s[wheel] > 0.0) torques[wheel] = 0.0;
  }
  return torques;
}

Refusal WheelManagerTask::start(Time now) {
  const auto& p = params();
  if (auto refusal = check_counts("wheel", {p.wheel_axes.rows(), p.wheel_inertias_kg_m2.rows(),
                                            p.wheel_max_momenta_N_m_s.rows()})) {
    return refusal;
  }
  if (auto refusal = wheels_.configure("wheel", p.wheel_axes, p.wheel_max_torques_N_m)) {
    return refusal;
  }
  healthy_ = wheels_.in_use();
  sent_at_ = now;
  read_at_ = now - 1;
  return {};
}

const char* WheelManagerTask::tune() {
  const auto& p = params();
  if (p.drained_share >= p.saturated_share) return "drained_share must be below saturated_share";
  speeds_.set_max_repeats(p.max_repeats);
  return nullptr;
}

void WheelManagerTask::step(Time now) {
  const auto& p = params();
  PerActuator stored = PerActuator::Zero();
  const auto* speeds = speeds_.fresh(now, p.max_age_s);
  if (speeds != nullptr) {
    watch_responses(now, *speeds);
    stored = momenta(*speeds);
    watch_saturation(now, stored);
  } else {
    saturated_wheels_.reset();  // Nothing could end it, and thrust would be barred for good.
  }
  WheelCommand command;
  // A request for exactly nothing, as in standby and safe mode, also stops the null motion.
  if (const auto* request = request_.fresh(now, p.max_age_s);
      request != nullptr && !request->torque_N_m.isZero(0.0)) {
    command.torque_N_m = wheel_torques(wheels_, request->torque_N_m, stored,
                                       p.wheel_max_momenta_N_m_s, p.null_gain_per_s);
    if (speeds != nullptr && p.friction_compensation > 0.0)
      add_friction(command.torque_N_m, stored);
  }
  send(now, command.is_finite() ? command : WheelCommand{});
  health_.publish(
      now, {bits_of(wheels_.in_use()), has_three_axes_ ? 1 : 0, saturated_wheels_.any() ? 1 : 0});
}

Answer WheelManagerTask::mark(const WheelHealthCommand& command, Time /*now*/) {
  if (command.wheel >= params().wheel_axes.rows()) return Answer::no_such_target;
  healthy_ = switched(healthy_, command.wheel, command.healthy);
  const ActuatorSet chosen = switched(wheels_.in_use(), command.wheel, command.healthy);
  wheels_.use(wheels_.spans(chosen) ? chosen : healthy_);
  has_three_axes_ = wheels_.spans(healthy_);
  return Answer::done;
}

void WheelManagerTask::send(Time now, const WheelCommand& command) {
  impulses_N_m_s_ += to_seconds(now - sent_at_) * torques_N_m_;
  torques_N_m_ = command.torque_N_m;
  sent_at_ = now;
  command_.publish(now, command);
}

void WheelManagerTask::watch_responses(Time now, const Stamped<WheelSpeeds>& speeds) {
  // A reading from before the last command cannot be matched with the torque in force then.
  if (speeds.time_ns <= read_at_ || speeds.time_ns < sent_at_ || speeds.time_ns > now) return;
  const auto& p = params();
  const PerActuator latest = to_seconds(speeds.time_ns - sent_at_) * torques_N_m_;
  const double interval_s = to_seconds(speeds.time_ns - read_at_);
  for (int wheel = 0; wheel < p.wheel_axes.rows(); ++wheel) {
    const auto index = static_cast<std::size_t>(wheel);
    if (!wheels_.in_use()[index]) {
      watches_[index] = {};
      silent_[index] = false;
      continue;
    }
    const bool responds = watches_[index].responds(
        p.wheel_inertias_kg_m2[wheel] * speeds.speed_rad_s[wheel],
        impulses_N_m_s_[wheel] + latest[wheel], interval_s,
        {p.response_tolerance_N_m_s, p.response_memory_s, p.wheel_max_momenta_N_m_s[wheel],
         most_friction(wheel, speeds.speed_rad_s[wheel])});
    if (!responds && !silent_[index]) give_up(now, index);
    silent_[index] = !responds;
  }
  impulses_N_m_s_ = -latest;
  read_at_ = speeds.time_ns;
}

// The dry friction takes the mean sign of the speed over the coming step.
void WheelManagerTask::add_friction(PerActuator& torques_N_m,
                                    const PerActuator& momenta_N_m_s) const {
  const auto& p = params();
  for (int wheel = 0; wheel < std::min(p.wheel_frictions.rows(), p.wheel_axes.rows()); ++wheel) {
    const double before = momenta_N_m_s[wheel], after = before + period_s() * torques_N_m[wheel];
    const double travel = std::abs(before) + std::abs(after);
    if (travel == 0.0 || std::abs(before) >= p.wheel_max_momenta_N_m_s[wheel]) continue;
    const double friction =
        (before + after) * (value_or_zero(p.wheel_coulomb_frictions_N_m, wheel) / travel +
                            0.5 * p.wheel_frictions[wheel][1] / p.wheel_inertias_kg_m2[wheel]);
    const double most = p.wheel_max_torques_N_m[wheel];
    torques_N_m[wheel] =
        std::clamp(torques_N_m[wheel] + p.friction_compensation * friction, -most, most);
  }
}

double WheelManagerTask::most_friction(int wheel, double speed_rad_s) const {
  const auto& p = params();
  if (wheel >= p.wheel_frictions.rows()) return 0.0;
  const Vector<2> friction = p.wheel_frictions[wheel];
  return p.friction_margin * (friction[0] + friction[1] * std::abs(speed_rad_s));
}

void WheelManagerTask::give_up(Time now, std::size_t wheel) {
  ActuatorSet chosen = wheels_.in_use();
  chosen[wheel] = false;
  if (!wheels_.spans(chosen)) {
    chosen = healthy_;
    chosen[wheel] = false;
  }
  if (!wheels_.spans(chosen)) {
    kept_.raise(now, wheel);
    return;
  }
  dropped_.raise(now, wheel);
  for (std::size_t other = 0; other < chosen.size(); ++other) {
    if (chosen[other] && !wheels_.in_use()[other]) readmitted_.raise(now, other);
  }
  wheels_.use(chosen);
}

void WheelManagerTask::watch_saturation(Time now, const PerActuator& momenta_N_m_s) {
  const auto& p = params();
  int fullest = 0;
  double share = 0.0;
  for (int wheel = 0; wheel < p.wheel_axes.rows(); ++wheel) {
    const double own = std::abs(momenta_N_m_s[wheel]) / p.wheel_max_momenta_N_m_s[wheel];
    if (own > share) fullest = wheel;
    share = std::max(share, own);
    const auto at = static_cast<std::size_t>(wheel);
    if (own > p.saturated_share && !saturated_wheels_[at]) {
      saturated_wheels_[at] = true;
      saturated_.raise(now, wheel);
    }
  }
  if (saturated_wheels_.none() || share >= p.drained_share) return;
  saturated_wheels_.reset();
  drained_.raise(now, fullest);
}

PerActuator WheelManagerTask::momenta(const WheelSpeeds& speeds) const {
  PerActuator momenta = PerActuator::Zero();
  for (int wheel = 0; wheel < params().wheel_axes.rows(); ++wheel) {
    if (!wheels_.in_use()[static_cast<std::size_t>(wheel)]) continue;
    momenta[wheel] = params().wheel_inertias_kg_m2[wheel] * speeds.speed_rad_s[wheel];
  }
  return momenta;
}

}  // namespace stationkeep
