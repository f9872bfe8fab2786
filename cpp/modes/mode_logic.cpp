#include "modes/mode_logic.hpp"

namespace stationkeep {

bool ModeLogic::set_goal(Mode goal) {
  if (controls_attitude(goal) && !is_able_) return false;
  goal_ = goal;
  is_newly_commanded_ = true;
  return true;
}

std::optional<ModeLogic::Change> ModeLogic::update(Time now, const Condition& condition) {
  is_able_ =
      condition.rate_rad_s && condition.authority != Authority::none && !condition.is_battery_low;
  const auto change = decide(now, condition);
  is_newly_commanded_ = false;
  if (!change || change->mode == mode_) return {};
  const bool has_lasted =
      mode_ == Mode::mission && to_seconds(now - entered_) >= limits_.pointing_timeout_s;
  if (has_lasted || mode_ == Mode::safe) tumbles_ = 0;
  tumbles_ += change->cause == Cause::tumbling && limits_.pointing_timeout_s > 0.0 ? 1 : 0;
  mode_ = change->mode;
  entered_ = now;
  ready_since_.reset();
  failing_since_.reset();
  return change;
}

std::optional<ModeLogic::Change> ModeLogic::decide(Time now, const Condition& condition) {
  if (!controls_attitude(goal_)) return Change{goal_, Cause::commanded};
  if (condition.is_battery_low) return Change{Mode::safe, Cause::low_battery};
  const double spent_s = to_seconds(now - entered_);
  const bool has_authority = condition.authority != Authority::none;
  if (!condition.rate_rad_s || !has_authority) {
    if (mode_ == Mode::standby && spent_s < limits_.settle_s) return {};  // Sensors are starting.
    return Change{Mode::safe, has_authority ? Cause::no_rate : Cause::no_authority};
  }
  if (controls_attitude(mode_)) return decide_active(now, condition);
  const bool must_stay = spent_s < limits_.safe_dwell_s || condition.is_safing;
  if (mode_ == Mode::safe && must_stay && !is_newly_commanded_) return {};
  const bool is_calm = *condition.rate_rad_s <= limits_.calm_rad_s;
  return Change{is_calm && goal_ != Mode::detumble ? Mode::acquire : Mode::detumble,
                Cause::progress};
}

std::optional<ModeLogic::Change> ModeLogic::decide_active(Time now, const Condition& condition) {
  const double rate = condition.rate_rad_s.value_or(0.0);
  if (mode_ > goal_) return Change{goal_, Cause::commanded};
  if (mode_ != Mode::detumble && rate > limits_.tumbling_rad_s) {
    constexpr int kMostTumbles = 2;
    return tumbles_ < kMostTumbles ? Change{Mode::detumble, Cause::tumbling}
                                   : Change{Mode::safe, Cause::timed_out};
  }
  if (mode_ == Mode::mission) {
    const auto bar = bar_to_thrust(condition, 1.0);
    return bar ? std::optional(Change{Mode::acquire, *bar}) : std::nullopt;
  }
  // Waiting for a sensor is no failure of control, and safe mode would not end the wait.
  const bool is_failing = mode_ == Mode::detumble
                              ? rate > limits_.calm_rad_s
                              : condition.pointing_error_rad.value_or(0.0) > limits_.pointing_rad;
  const bool has_own_timeout = mode_ == Mode::acquire && limits_.pointing_timeout_s > 0.0;
  if (lasts(failing_since_, is_failing, now,
            has_own_timeout ? limits_.pointing_timeout_s : limits_.timeout_s)) {
    return Change{Mode::safe, Cause::timed_out};
  }
  // Half of each limit, so that a figure near its limit does not switch the thruster on and off.
  const bool is_ready = mode_ == Mode::detumble ? !is_failing : !bar_to_thrust(condition, 0.5);
  if (!lasts(ready_since_, is_ready, now, limits_.settle_s) || mode_ == goal_) return {};
  return Change{mode_ == Mode::detumble ? Mode::acquire : Mode::mission, Cause::progress};
}

std::optional<ModeLogic::Cause> ModeLogic::bar_to_thrust(const Condition& condition,
                                                         double share) const {
  const auto is_within = [share](const std::optional<double>& figure, double limit) {
    return figure && *figure <= share * limit;
  };
  if (!is_within(condition.position_3sigma_m, limits_.position_m) ||
      !is_within(condition.attitude_3sigma_rad, limits_.pointing_rad)) {
    return Cause::poor_navigation;
  }
  if (!is_within(condition.pointing_error_rad, limits_.pointing_rad)) return Cause::poor_pointing;
  if (condition.is_saturated) return Cause::saturated;
  if (condition.authority != Authority::full) return Cause::partial_authority;
  return {};
}

bool ModeLogic::lasts(std::optional<Time>& since, bool holds, Time now, double span_s) {
  since = holds ? std::optional(since.value_or(now)) : std::nullopt;
  return since && to_seconds(now - *since) >= span_s;
}

}  // namespace stationkeep
