#include "actuators/thruster_manager.hpp"

namespace stationkeep {

Refusal ThrusterManagerTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = check_counts("thruster",
                                  {p.thruster_min_thrusts_N.rows(), p.thruster_max_thrusts_N.rows(),
                                   p.thruster_min_on_times_s.rows()})) {
    return refusal;
  }
  for (int row = 0; row < p.thruster_max_thrusts_N.rows(); ++row) {
    if (p.thruster_min_thrusts_N[row] > p.thruster_max_thrusts_N[row]) {
      return "the least thrust of thruster " + std::to_string(row) + " is above its full thrust";
    }
    unit(row).channel =
        ThrusterChannel({p.thruster_min_thrusts_N[row], p.thruster_max_thrusts_N[row],
                         p.thruster_min_on_times_s[row]});
  }
  return {};
}

const char* ThrusterManagerTask::tune() {
  if (params().max_age_s >= period_s()) return nullptr;
  return "max_age_s is less than the period, so continuous thrust would lapse between steps";
}

void ThrusterManagerTask::step(Time now) {
  watch_answers(now);
  watch_tank(now);
  const bool is_allowed =
      mode_.current(now, params().max_age_s) == Mode::mission && !is_tank_empty_;
  take_burns(now, is_allowed);
  if (is_allowed) take_continuous_thrust(now);
  ThrusterCommand command;
  for (int thruster = 0; has_thruster(thruster); ++thruster) {
    ThrusterChannel& channel = unit(thruster).channel;
    if (!is_allowed || !is_ready(thruster)) channel.shut(now);
    command.thrust_N[thruster] = channel.thrust_N(now);
    command.on_time_s[thruster] = channel.on_time_s(now);
  }
  command_.publish(now, command);
}

Answer ThrusterManagerTask::obey(const Command& command) {
  if (!is_kind(command, CommandKind::thruster)) return Answer::not_taken;
  const Answer answer = check_switch(command, params().thruster_max_thrusts_N.rows());
  if (answer != Answer::done) return answer;
  unit(command.target).is_healthy = command.item != 0;
  unit(command.target).rests_until.reset();
  return answer;
}

void ThrusterManagerTask::stop(Time now) {
  for (Unit& each : units_) each.channel.shut(now);
  command_.publish(now, {});
}

void ThrusterManagerTask::watch_answers(Time now) {
  const auto* status = status_.fresh(now, params().max_age_s);
  const bool is_new = status != nullptr && status->sequence != last_status_;
  if (is_new) last_status_ = status->sequence;
  for (int thruster = 0; has_thruster(thruster); ++thruster) {
    Unit& own = unit(thruster);
    if (own.rests_until && now >= *own.rests_until && !is_tank_empty_) {
      own.rests_until.reset();
      relit_.raise(now, thruster);
    }
    if (const auto was_on = is_new ? own.channel.was_on(status->time_ns) : std::nullopt) {
      watch_answer(now, thruster, *was_on, status->is_firing[thruster] != 0.0);
    }
  }
}

void ThrusterManagerTask::watch_answer(Time now, int thruster, bool was_on, bool is_firing) {
  Unit& own = unit(thruster);
  own.stray_readings = is_firing && !was_on ? own.stray_readings + 1 : 0;
  if (own.stray_readings == params().readings_to_confirm) stray_.raise(now, thruster);
  if (!was_on) return;  // Dark readings add up over several short burns.
  own.dark_readings = is_firing ? 0 : own.dark_readings + 1;
  if (is_firing && own.is_out) {
    own.is_out = false;
    recovered_.raise(now, thruster);
  } else if (own.dark_readings >= params().readings_to_confirm) {
    own.is_out = true;
    own.dark_readings = 0;
    own.rests_until = now + from_seconds(params().relight_after_s);
    out_.raise(now, thruster);
  }
}

void ThrusterManagerTask::watch_tank(Time now) {
  const auto* gauge = gauge_.fresh(now, params().max_gauge_age_s);
  if (gauge == nullptr || gauge->sequence == last_gauge_) return;
  last_gauge_ = gauge->sequence;
  const bool reads_empty = gauge->propellant_kg <= params().reserve_kg;
  contrary_readings_ = reads_empty != is_tank_empty_ ? contrary_readings_ + 1 : 0;
  if (contrary_readings_ < params().readings_to_confirm) return;
  contrary_readings_ = 0;
  is_tank_empty_ = reads_empty;
  (is_tank_empty_ ? empty_ : not_empty_).raise(now, gauge->propellant_kg);
}

void ThrusterManagerTask::take_burns(Time now, bool is_allowed) {
  while (const auto* request = burns_.next()) {
    const Integer thruster = request->thruster;
    if (has_thruster(thruster) && !(is_allowed && is_ready(thruster))) {
      inhibited_.raise(now, thruster);
    } else if (!has_thruster(thruster) || to_seconds(now - request->time_ns) > params().max_age_s ||
               !unit(thruster).channel.burn(now, request->thrust_N, request->duration_s)) {
      refused_.raise(now, thruster);
    }
  }
}

void ThrusterManagerTask::take_continuous_thrust(Time now) {
  const auto* request = thrust_.fresh(now, params().max_age_s);
  const bool is_usable = request != nullptr && has_thruster(request->thruster);
  if (request != nullptr) {
    unknown_.raise_at_onset(!is_usable, now, static_cast<double>(request->thruster));
  }
  for (int thruster = 0; has_thruster(thruster); ++thruster) {
    ThrusterChannel& channel = unit(thruster).channel;
    if (!is_usable) {
      channel.cut(now);
    } else if (thruster == request->thruster && request->thrust_N > 0.0 && is_ready(thruster)) {
      channel.hold(now, request->thrust_N, params().max_age_s);
    } else {
      channel.release(now);
    }
  }
}

}  // namespace stationkeep
