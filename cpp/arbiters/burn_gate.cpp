#include "arbiters/burn_gate.hpp"

#include <algorithm>

namespace stationkeep {

Refusal BurnGateTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = check_counts("route", {p.thrust_routes.rows()})) return refusal;
  for (int route = 0; route < p.thrust_routes.rows(); ++route) {
    if (thruster_of(route) < 0) return "a route needs a thruster from 0";
    if (auto refusal = check_thruster(thruster_of(route), p.thruster_directions)) return refusal;
  }
  return {};
}

void BurnGateTask::step(Time now) {
  constexpr double kLongestStarvation = 21'600.0;  // s
  const auto& p = params();
  const auto* latest = window_.current(now, p.max_age_s);
  const BurnWindow window = latest != nullptr ? BurnWindow(*latest) : BurnWindow{-1};
  if (window.slew_s > 0.0) slew_s_ = std::min(window.slew_s, 1e6);
  const auto* sent = command_.latest();
  const ThrusterCommand command = sent != nullptr ? ThrusterCommand(*sent) : ThrusterCommand{};
  // A thruster may be on for its least on-time after its request has ended.
  bool is_firing = passed_ >= 0;
  double firing_W = 0.0, most_W = 0.0;
  for (int thruster = 0; thruster < p.thruster_directions.rows(); ++thruster) {
    if (!is_routed(thruster)) continue;
    const double own_W = value_or_zero(p.thruster_powers_W, thruster);
    is_firing |= command.thrust_N[thruster] > 0.0;
    firing_W += command.thrust_N[thruster] > 0.0 ? own_W : 0.0;
    most_W = std::max(most_W, own_W);
  }

  take_bookings(now);
  const Integer booked = serve_bookings(now, window, command);
  const Integer continuous = serve_thrust(now, window, booked >= 0);
  if (!is_firing || asked_ < 0) asked_ = booked >= 0 ? booked : continuous;
  is_firing |= passed_ >= 0 || std::ranges::any_of(bookings_, [](const auto& booking) {
                 return booking && booking->is_sent;
               });
  BurnNeed need{asked_};
  if (asked_ >= 0) {
    need = {asked_, p.thruster_directions[thruster_of(asked_)],
            p.thrust_routes[static_cast<int>(asked_)].tail<3>(), is_firing};
  }
  need_.publish(now, need);

  starved_s_ = asked_ >= 0 && !is_firing ? starved_s_ + period_s() : 0.0;
  starved_.raise_at_onset(starved_s_ >= kLongestStarvation, now, starved_s_);
  // Without a window the spacecraft is not in service, which says nothing of its usual day.
  if (window.slew_s > 0.0) budget_.add(period_s(), window.free_s > 0.0, power_.latest(), firing_W);
  availability_.publish(now, budget_.availability(slew_s_, most_W));
}

void BurnGateTask::stop(Time now) {
  for (auto& booking : bookings_) {
    if (booking && booking->is_sent) burns_.publish(now, {thruster_of(booking->request.thruster)});
    booking.reset();
  }
  passed_ = asked_ = -1;
  thrust_.publish(now, {});
  need_.publish(now, {-1});
}

bool BurnGateTask::admits(const BurnWindow& window, Integer request, bool has_started) const {
  const int thruster = thruster_of(request);
  const double shortest_s = value_or_zero(params().thruster_start_up_times_s, thruster) +
                            value_or_zero(params().thruster_min_on_times_s, thruster);
  return window.request == request && window.free_s > (has_started ? 0.0 : shortest_s);
}

void BurnGateTask::take_bookings(Time now) {
  constexpr double kLongestWait = 1e8;  // s
  while (const auto* request = wanted_burns_.next()) {
    if (!is_routed(request->thruster) || request->wait_s < 0.0 || request->wait_s > kLongestWait) {
      burns_.publish(request->time_ns, *request);  // The manager serves it, or says why not.
    } else if (request->duration_s == 0.0) {
      for (auto& booking : bookings_) {
        if (!booking || booking->request.thruster != request->thruster) continue;
        if (booking->is_sent) burns_.publish(now, {thruster_of(request->thruster)});
        booking.reset();
      }
    } else if (auto* const free =
                   std::ranges::find(bookings_, false, &std::optional<Booking>::has_value);
               free != bookings_.end()) {
      *free = Booking{*request, request->time_ns + from_seconds(request->wait_s)};
    } else {
      overflow_.raise(now, thruster_of(request->thruster));
    }
  }
}

Integer BurnGateTask::serve_bookings(Time now, const BurnWindow& window,
                                     const ThrusterCommand& command) {
  std::optional<Booking>* first = nullptr;
  Time earliest = 0;
  for (auto& booking : bookings_) {
    if (!booking) continue;
    if (booking->is_sent) {
      first = &booking;
      break;
    }
    if (first != nullptr && booking->start >= earliest) continue;
    first = &booking;
    earliest = booking->start;
  }
  if (first == nullptr) return -1;
  follow(now, *first, window, command);
  const std::optional<Booking>& due = *first;
  if (!due) return -1;
  const double start_up_s =
      value_or_zero(params().thruster_start_up_times_s, thruster_of(due->request.thruster));
  const bool is_near = to_seconds(due->start - now) <= slew_s_ + start_up_s;
  return is_near || due->is_sent ? due->request.thruster : -1;
}

void BurnGateTask::follow(Time now, std::optional<Booking>& booking, const BurnWindow& window,
                          const ThrusterCommand& command) {
  if (!booking) return;
  BurnRequest& request = booking->request;
  const int thruster = thruster_of(request.thruster);
  // A spare may fire in the thruster's place.
  double on_time_s = 0.0;
  for (int other = 0; other < params().thruster_directions.rows(); ++other) {
    if (is_routed(other)) on_time_s = std::max(on_time_s, command.on_time_s[other]);
  }
  const bool is_late = to_seconds(now - booking->start) > slew_s_ + params().max_delay_s;
  if (booking->is_sent) {
    const bool is_over = booking->is_lit && on_time_s == 0.0;
    booking->is_lit |= on_time_s > 0.0;
    if (is_over) {
      booking.reset();
      return;
    }
    if (admits(window, request.thruster, true) && (booking->is_lit || !is_late)) return;
    burns_.publish(now, {thruster});
    if (booking->is_lit) {
      request.duration_s = std::min(request.duration_s, on_time_s);
      booking->start = now;
    }
    booking->is_sent = booking->is_lit = false;
  } else if (!is_late && passed_ < 0 && on_time_s == 0.0 &&
             admits(window, request.thruster, false)) {
    burns_.publish(now, {thruster, request.thrust_N, request.duration_s,
                         std::max(to_seconds(booking->start - now), 0.0)});
    booking->is_sent = true;
  } else if (is_late) {
    lapsed_.raise(now, thruster);
    booking.reset();
  }
}

Integer BurnGateTask::serve_thrust(Time now, const BurnWindow& window, bool is_booked) {
  const auto* wanted = wanted_thrust_.current(now, params().max_age_s);
  ThrustRequest passed;
  Integer chosen = -1;
  for (int request = 0; wanted != nullptr && request < kMaxActuators; ++request) {
    if (wanted->thrust_N[request] <= 0.0) continue;
    if (!is_routed(request)) {
      passed.thrust_N[request] = wanted->thrust_N[request];
    } else if (chosen < 0 || request == asked_) {
      chosen = request;
    }
  }
  const bool is_open = chosen >= 0 && !is_booked && admits(window, chosen, passed_ == chosen);
  passed_ = is_open ? chosen : -1;
  if (is_open) passed.thrust_N[thruster_of(chosen)] = wanted->thrust_N[static_cast<int>(chosen)];
  thrust_.publish(now, passed);
  return chosen;
}

}  // namespace stationkeep
