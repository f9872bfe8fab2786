#include "modes/mode_manager.hpp"

#include <algorithm>

#include "parts/attitude_error.hpp"

namespace stationkeep {
namespace {

template <class Message>
const Stamped<Message>* recent(Input<Message>& input, Time now, double max_age_s) {
  return input.fresh(now, std::max(max_age_s, input.writer_steps_s(1.0)));
}

}  // namespace

Refusal ModeManagerTask::start(Time now) {
  logic_.start(now);
  if (!attitude_.is_connected() || target_.is_connected()) return {};
  return "it needs the topic attitude_target, to judge the pointing";
}

const char* ModeManagerTask::tune() {
  const auto& p = params();
  if (p.calm_rate_rad_s >= p.tumbling_rate_rad_s) {
    return "calm_rate_rad_s must be below tumbling_rate_rad_s";
  }
  logic_.set_limits({p.tumbling_rate_rad_s, p.calm_rate_rad_s, p.max_pointing_error_rad,
                     p.max_position_3sigma_m, p.settle_s, p.timeout_s, p.safe_dwell_s,
                     p.pointing_timeout_s});
  return nullptr;
}

void ModeManagerTask::step(Time now) {
  if (const auto change = logic_.update(now, condition(now))) {
    event_for(change->cause, now).raise(now, change->mode);
  }
  publish(now);
}

const EventSource& ModeManagerTask::event_for(ModeLogic::Cause cause, Time now) {
  if (cause == ModeLogic::Cause::no_authority && authority_.is_connected()) return no_authority_;
  if (cause == ModeLogic::Cause::low_battery) return low_battery_;
  const auto* phase = phase_.latest();
  const bool is_new_phase = phase != nullptr && phase->cause != 0 &&
                            to_seconds(now - phase->time_ns) <= params().max_age_s + period_s();
  if (cause == ModeLogic::Cause::poor_pointing && is_new_phase) return new_target_;
  return changes_[static_cast<std::size_t>(cause)];
}

void ModeManagerTask::stop(Time now) {
  logic_.start(now);
  changes_[static_cast<std::size_t>(ModeLogic::Cause::commanded)].raise(now, Mode::standby);
  publish(now);
}

void ModeManagerTask::publish(Time now) {
  status_.publish(now, {static_cast<Integer>(logic_.mode()), static_cast<Integer>(logic_.goal())});
}

Answer ModeManagerTask::set_goal(const ModeCommand& command, Time /*now*/) {
  if (command.mode >= std::ssize(kModeNames)) return Answer::no_such_target;
  return logic_.set_goal(static_cast<Mode>(command.mode)) ? Answer::done : Answer::unable;
}

ModeLogic::Condition ModeManagerTask::condition(Time now) {
  ModeLogic::Condition condition;
  if (const auto* rate = recent(rate_, now, params().max_age_s)) {
    condition.rate_rad_s = rate->rate_rad_s.norm();
  }
  if (const auto* orbit = recent(orbit_, now, params().max_age_s)) {
    condition.position_3sigma_m = 3.0 * orbit->position_sigma_m.maxCoeff();
  }
  const auto* power = recent(power_, now, params().max_age_s);
  condition.is_battery_low = power != nullptr && power->is_low != 0;
  const auto* safing = recent(safing_, now, params().max_age_s);
  condition.is_safing = safing != nullptr && safing->is_unfinished != 0;
  judge_attitude(now, condition);
  judge_actuators(condition);
  return condition;
}

void ModeManagerTask::judge_attitude(Time now, ModeLogic::Condition& condition) {
  if (!attitude_.is_connected()) {
    unjudged_.raise_at_onset(params().ideal_attitude == 0, now);
    condition.rate_rad_s = condition.pointing_error_rad = condition.attitude_3sigma_rad = 0.0;
    return;
  }
  const auto* target = recent(target_, now, params().max_age_s);
  const auto* attitude = recent(attitude_, now, params().max_age_s);
  if (attitude == nullptr) return;
  if (!rate_.is_connected()) condition.rate_rad_s = attitude->rate_rad_s.norm();
  condition.attitude_3sigma_rad = 3.0 * attitude->attitude_sigma_rad.maxCoeff();
  if (target != nullptr) {
    condition.pointing_error_rad =
        turn_of(q_target_from_body(*attitude, carried_to(attitude->time_ns, *target))).norm();
  }
}

// The better of the two sources counts. Actuators of which nothing reports are taken to be sound.
void ModeManagerTask::judge_actuators(ModeLogic::Condition& condition) {
  using Authority = ModeLogic::Authority;
  const auto* wheels = wheels_.latest();
  const auto* others = authority_.latest();
  if (wheels == nullptr && others == nullptr) return;
  if (wheels != nullptr && wheels->spans_three_axes != 0) {
    condition.is_saturated = wheels->is_saturated != 0;
  } else if (others == nullptr || others->has_actuators == 0) {
    condition.authority = Authority::none;
  } else if (others->spans_three_axes == 0) {
    condition.authority = Authority::partial;
  }
}

}  // namespace stationkeep
