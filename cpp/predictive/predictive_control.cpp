#include "predictive/predictive_control.hpp"

#include "astro/frames.hpp"
#include "astro/propagator.hpp"
#include "astro/secular_rates.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

Refusal PredictiveControlTask::start(Time now) {
  const auto& p = params();
  if (auto refusal =
          nodes_.configure(p.reference_nodes, p.reference_cycle_s, p.reference_origin_s)) {
    return refusal;
  }
  if (auto refusal = field_.load(p.gravity_coefficients, p.gravity_degree)) return refusal;
  if (auto refusal = check_counts(
          "thruster", {p.thruster_directions.rows(), p.thruster_max_thrusts_N.rows()})) {
    return refusal;
  }
  thrusters_.fill(-1);
  for (int row = p.thruster_directions.rows() - 1; row >= 0; --row) {
    for (std::size_t way = 0; way < thrusters_.size(); ++way) {
      const double along = p.thruster_directions[row][static_cast<int>(way / 2)];
      if ((way % 2 == 0 ? along : -along) >= kAlignedCosine) thrusters_[way] = row;
    }
  }
  if (std::ranges::min(thrusters_) < 0)
    return "it needs a thruster along each of +X, -X, +Y and -Y";
  epoch_ = now;
  mass_.start(p.planned_mass_kg);
  trends_.drift.configure({nodes_.radius_m(), nodes_.inclination_rad(), now});
  law_.effects = BurnEffects(nodes_.period_s(), nodes_.radius_m(), nodes_.inclination_rad(),
                             trends_.drift.rate_per_tilt_m_s());
  return {};
}

const char* PredictiveControlTask::tune() {
  const auto& p = params();
  if (p.least_burn_m_s > p.most_burn_m_s || p.least_tilt_m_s > p.most_tilt_m_s) {
    return "a least burn is above the most";
  }
  if (period_s() > 0.05 * nodes_.period_s())
    return "its period must be under a twentieth of an orbit";
  const auto trend_nodes = static_cast<std::size_t>(p.trend_nodes);
  if (trend_nodes > 0 && trend_nodes < PolynomialFit::kLeastCount) {
    return "trend_nodes must be 0, or at least 4";
  }
  law_.settings = {static_cast<double>(p.horizon_orbits),
                   static_cast<double>(p.frozen_orbits),
                   p.date_every_orbits,
                   p.recentre_orbits,
                   p.adjustment_m_s,
                   p.half_width_m,
                   p.least_half_width_m,
                   p.brake_below_m,
                   p.swing_limit_m,
                   p.least_burn_m_s,
                   p.most_burn_m_s,
                   p.node_trigger_m,
                   p.node_aim_m,
                   p.node_brake_m,
                   p.least_tilt_m_s,
                   p.most_tilt_m_s,
                   p.first_crossing != 0};
  trends_.settings = {.phase_nodes = static_cast<std::size_t>(p.fit_nodes),
                      .swing_nodes = trend_nodes,
                      .node_fit_s = p.node_fit_s,
                      .uses_filter = p.drag_filter != 0,
                      .filter = {p.node_noise_m, p.steady_drag_share, p.passing_drag_share,
                                 p.passing_drag_s, nodes_.period_s()},
                      .burn_relative_sigma = p.burn_relative_sigma};
  return nullptr;
}

Answer PredictiveControlTask::take_slots(const OfferSlotsCommand& command, Time now) {
  const List<2>& slots = command.slots_s;
  if (slots.rows() == 0) return Answer::wrong_count;
  const double from_s = seconds(command.from_ns);
  const auto known = law_.slots.items();
  double last_s = known.empty() ? from_s + slots[0][0] : known.back().end_s;
  for (const double edge_s : std::span(slots.values).first(static_cast<std::size_t>(slots.count))) {
    // Slots may touch, and their seconds are rounded.
    if (from_s + edge_s < last_s - 1e-3) return Answer::conflict;
    last_s = from_s + edge_s;
  }
  const auto has_room = [&] { return law_.slots.room() >= static_cast<std::size_t>(slots.rows()); };
  if (!has_room()) drop_past_slots(now);  // They pile up while the task waits for its phase.
  if (!has_room()) return Answer::unable;
  for (int row = 0; row < slots.rows(); ++row) {
    law_.slots.insert({from_s + slots[row][0], from_s + slots[row][1]});
  }
  return Answer::done;
}

void PredictiveControlTask::step(Time now) {
  mass_.read();
  const auto* estimate = orbit_.fresh(now, period_s());
  const auto* earth = earth_.latest();
  const bool is_known = estimate != nullptr && earth != nullptr;
  const bool is_south =
      is_known && cirs_from_gcrf(*earth, now).row(2).dot(estimate->position_m) < 0.0;
  if (std::exchange(was_south_, is_south) && is_known && !is_south) {
    drop_past_slots(now);
    const double sigma = estimate->position_sigma_m.maxCoeff();
    unmeasured_.raise_at_onset(sigma > params().max_position_sigma_m, now, sigma);
    if (sigma <= params().max_position_sigma_m) take_node(now, *estimate, *earth);
    law_.freeze(seconds(now));
  }
  send_burns(now);
}

void PredictiveControlTask::take_node(Time now, const Stamped<OrbitState>& estimate,
                                      const Earth& earth) {
  const auto& p = params();
  const Vector3 axis = cirs_from_gcrf(earth, now).row(2);
  Cartesian state{estimate.position_m, estimate.velocity_m_s};
  Time time = estimate.time_ns;
  const Propagator propagator{.field = &field_, .integrator = Integrator::sixth_order};
  for (int pass = 0; pass < 3; ++pass) {
    const double since_s = axis.dot(state.position_m) / axis.dot(state.velocity_m_s);
    if (!(std::abs(since_s) < 3.0 * period_s())) return;
    const Time node = time - from_seconds(since_s);
    state = propagator.propagate(state, time, to_seconds(node - time), {axis, &earth});
    time = node;
  }
  const Matrix3 fixed = tirs_from_gcrf(earth, time);
  const NodeError error =
      nodes_.error(time, {fixed * state.position_m, fixed * state.velocity_m_s});
  if (!std::isfinite(error.phase_m + error.node_m + error.swing_m.sum())) return;

  // No burn can act before the first fit and the horizon have passed. Later the published law
  // leaves its box in bad weather, and comes back by itself.
  if (++nodes_passed_ > p.fit_nodes + p.horizon_orbits) {
    growth_watch_.judge(now, std::max(std::abs(error.phase_m), std::abs(error.node_m)),
                        2.0 * std::max(p.half_width_m + p.brake_below_m, p.node_trigger_m));
  }

  law_.effects.node_time_s = seconds(time);
  retire_burns(seconds(estimate.time_ns));
  NodeReport report{error.phase_m, error.node_m, error.swing_m};
  report.position_m = estimate.position_m;
  report.velocity_m_s = estimate.velocity_m_s;
  report.mass_kg = mass_.kg();
  const double node_rad = std::atan2(state.position_m.y(), state.position_m.x());
  if (const auto outlook = trends_.add_node(error, node_rad, law_.effects)) {
    plan(now, estimate.time_ns, *outlook);
    const double orbits = std::max(std::round(p.prediction_s / nodes_.period_s()), 1.0);
    const double ahead_s = seconds(now) + orbits * nodes_.period_s();
    report.rate_m_s = outlook->phase.rate;
    report.acceleration_m_s2 = outlook->phase.acceleration();
    report.predicted_ns = epoch_ + from_seconds(ahead_s);
    report.predicted_m =
        outlook->at(ahead_s, law_.bookings.items(), law_.effects).along_track_m(law_.effects);
  }
  report_.publish(estimate.time_ns, report);
}

void PredictiveControlTask::plan(Time now, Time estimated_at, const Outlook& outlook) {
  const auto& p = params();
  const auto weakest = [&](std::size_t first) {
    const Table<1>& thrusts = p.thruster_max_thrusts_N;
    return std::min(thrusts[thrusters_[first]], thrusts[thrusters_[first + 1]]) / mass_.kg();
  };
  law_.settings.along_m_s2 = weakest(0);
  law_.settings.across_m_s2 = weakest(2);
  law_.settings.step_s = period_s();
  law_.settings.first_step_s = seconds(now);
  const double horizon_s =
      outlook.phase.time_s + static_cast<double>(p.horizon_orbits) * nodes_.period_s();
  const auto slots = law_.slots.items();
  const bool has_slots = !slots.empty() && slots.back().end_s >= horizon_s;
  no_slots_.raise_at_onset(!has_slots, now);

  const PredictiveLaw::Plan found = law_.plan(outlook, trends_.drift);
  no_node_slot_.raise_at_onset(has_slots && found.lacks_node_slot, now, outlook.node.value);
  const auto time_of = [&](const std::optional<double>& time_s) {
    return time_s ? epoch_ + from_seconds(*time_s) : 0;
  };
  const Integer kind = found.is_across ? (*found.is_across ? 2 : 1) : 0;
  plan_.publish(estimated_at,
                {outlook.node.rate, outlook.node.acceleration(), outlook.swing_rate_m_s,
                 time_of(found.phase_crossing_s), time_of(found.node_crossing_s), kind});
}

// A burn that has begun is in the estimate, and so in the state carried back to the node.
void PredictiveControlTask::retire_burns(double estimate_s) {
  const auto is_past = [&](const Booking& burn) {
    return burn.middle_s() < estimate_s && burn.is_sent;
  };
  for (const Booking& burn : law_.bookings.items()) {
    if (is_past(burn)) trends_.add_burn(burn, law_.effects);
  }
  law_.bookings.erase_if(is_past);
}

void PredictiveControlTask::send_burns(Time now) {
  const double now_s = seconds(now), slack_s = 1e-3;
  // A spacecraft that turns to burn must hear of it in time for the longest slew.
  const auto* available = availability_.latest();
  const double notice_s = available != nullptr ? 2.0 * available->slew_s + period_s() : 0.0;
  for (Booking& burn : law_.bookings.items()) {
    const bool is_due = !burn.is_sent && burn.start_s <= now_s + notice_s + slack_s;
    if (is_due && !burn.is_frozen) burn.is_frozen = burn.is_news = true;
    const double delta_v = burn.delta_v_m_s;
    if (std::exchange(burn.is_news, false)) {
      booked_.publish(
          now, {burn.number, epoch_ + from_seconds(burn.start_s), burn.duration_s,
                burn.is_across ? 0.0 : delta_v, burn.is_across ? delta_v : 0.0, burn.is_frozen});
    }
    if (!is_due) continue;
    burn.is_sent = true;
    if (delta_v == 0.0) continue;
    if (burn.start_s < now_s - slack_s) {  // A late burn is one that the ground has not screened.
      lapsed_.raise(now, burn.number);
      burn.delta_v_m_s = 0.0;
      continue;
    }
    const int thruster = thruster_for(burn.is_across, delta_v);
    const double thrust = params().thruster_max_thrusts_N[thruster];
    request_.publish(
        now, {thruster, thrust, std::min(mass_.kg() * std::abs(delta_v) / thrust, burn.duration_s),
              notice_s > 0.0 ? std::max(burn.start_s - now_s, 0.0) : 0.0});
  }
}

}  // namespace stationkeep
