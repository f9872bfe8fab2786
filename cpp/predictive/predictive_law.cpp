#include "predictive/predictive_law.hpp"

#include <limits>

#include "math/rotation.hpp"

namespace stationkeep {
namespace {

constexpr double kDaySeconds = 86'400.0;
constexpr double kLowestGrade = std::numeric_limits<double>::lowest();

double middle_of(const Slot& slot) {
  return 0.5 * (slot.start_s + slot.end_s);
}

}  // namespace

BurnEffects::BurnEffects(const ReferenceNodes& nodes, const NodeDrift& drift)
    : period_s(nodes.period_s()), cos_inclination(std::cos(nodes.inclination_rad())) {
  const double ratio = kEarthRadius / nodes.radius_m(), oblate = kEarthJ2 * ratio * ratio;
  // The k coefficients of eqs 6 and 12. A burn at the node also moves the mean axis, which makes
  // the second 3.75 where it would be 6.
  phase_per_along = -3.0 * (1.0 + 3.5 * oblate * (4.0 * cos_inclination * cos_inclination - 1.0));
  phase_per_tilt = -3.75 * oblate * std::sin(2.0 * nodes.inclination_rad());
  node_per_tilt = drift.rate_per_tilt_m_s() * period_s / (2.0 * kPi * nodes.radius_m());
}

Vector<2> BurnEffects::place(double time_s) const {
  const double argument = 2.0 * kPi * (time_s - node_time_s) / period_s;
  return {std::cos(argument), std::sin(argument)};
}

double BurnEffects::phase_rate(const Booking& burn) const {
  return burn.delta_v_m_s *
         (burn.is_across ? phase_per_tilt * place(burn.middle_s())[0] : phase_per_along);
}

double BurnEffects::node_rate(const Booking& burn) const {
  return burn.is_across ? burn.delta_v_m_s * node_per_tilt * place(burn.middle_s())[0] : 0.0;
}

Vector<2> BurnEffects::swing(const Booking& burn) const {
  const double size = burn.is_across ? 0.0 : 2.0 * burn.delta_v_m_s * period_s / kPi;
  return size * place(burn.middle_s());
}

Outlook Outlook::at(double time_s, std::span<const Booking> booked,
                    const BurnEffects& effects) const {
  Outlook later{phase.at(time_s), swing_m, node_m};
  for (const Booking& burn : booked) {
    if (burn.start_s >= time_s) break;
    later.phase.value += effects.phase_rate(burn) * (time_s - burn.middle_s());
    later.phase.rate += effects.phase_rate(burn);
    later.swing_m += effects.swing(burn);
  }
  return later;
}

double Outlook::along_track_m(const BurnEffects& effects) const {
  const Vector<2> place = effects.place(phase.time_s);
  return phase.value + swing_m[0] * place[1] - swing_m[1] * place[0] +
         node_m * effects.cos_inclination;
}

void PredictiveLaw::plan_along(const Outlook& now) {
  resize(now);
  const Outlook horizon = now.at(horizon_s(now.phase.time_s), bookings.items(), effects);
  if (settings.date_every_orbits > 0.0) {
    book_regular_date(horizon);
  } else {
    book_for_box(horizon);
  }
}

PredictiveLaw::Box PredictiveLaw::box_at(const Outlook& outlook) const {
  const double centre = -outlook.node_m * effects.cos_inclination;
  const double half =
      std::max(settings.half_width_m - outlook.swing_m.norm(), settings.least_half_width_m);
  return {centre - half, centre + half};
}

bool PredictiveLaw::needs_brake(const Outlook& outlook) const {
  const Trend& phase = outlook.phase;
  const double lowest = phase.value - 0.5 * phase.rate * phase.rate / phase.acceleration();
  return phase.rate < 0.0 && lowest < box_at(outlook).lower_m - settings.brake_below_m;
}

PredictiveLaw::Crossing PredictiveLaw::first_crossing(const Outlook& outlook) const {
  const Trend& phase = outlook.phase;
  const bool is_upper = !needs_brake(outlook);
  const double limit = is_upper ? box_at(outlook).upper_m : box_at(outlook).lower_m;
  const double squared =
      phase.rate * phase.rate + 2.0 * phase.acceleration() * (limit - phase.value);
  const double root = std::sqrt(std::max(squared, 0.0));
  const double wait_s = (-phase.rate + (is_upper ? root : -root)) / phase.acceleration();
  return {phase.time_s + (squared < 0.0 ? 0.0 : std::max(wait_s, 0.0)), is_upper};
}

// Equations 8 and 10, and 12 and 13 for the delta-v.
double PredictiveLaw::parabola_burn(const Outlook& outlook) const {
  const Trend& phase = outlook.phase;
  if (needs_brake(outlook)) return -phase.rate / effects.phase_per_along;
  const double room = std::max(phase.value - box_at(outlook).lower_m, 0.0);
  const double change = -std::sqrt(2.0 * phase.acceleration() * room) - phase.rate;
  return std::max(change / effects.phase_per_along, 0.0);
}

double PredictiveLaw::recentring_burn(const Outlook& outlook) const {
  const double span_s = settings.recentre_orbits * effects.period_s;
  const Box box = box_at(outlook);
  const double unaided = outlook.phase.at(outlook.phase.time_s + span_s).value;
  const double delta_v =
      (0.5 * (box.lower_m + box.upper_m) - unaided) / span_s / effects.phase_per_along;
  // Drag lowers the orbit for nothing, so thrust does so only where drag would be too slow.
  const bool is_far_behind = unaided < box.lower_m - settings.brake_below_m;
  return delta_v > 0.0 || is_far_behind ? delta_v : 0.0;
}

void PredictiveLaw::book_for_box(const Outlook& horizon) {
  const double from_s = horizon.phase.time_s;
  const Crossing crossing = first_crossing(horizon);
  const auto free = slots.items();
  if (free.empty() || !(crossing.time_s < free.back().end_s)) return;
  const bool minds_swing = crossing.is_upper && horizon.swing_m.norm() > settings.swing_limit_m;
  std::optional<Booking> best;
  double best_grade = kLowestGrade;
  for (const Slot& slot : free) {
    const double middle_s = middle_of(slot);
    if (middle_s < from_s) continue;
    // If no slot comes before the crossing, the first after it serves.
    if (middle_s > crossing.time_s && best) break;
    const auto burn = fit(slot, middle_s, parabola_burn(horizon.at(middle_s, {}, effects)), false);
    if (!burn || burn->delta_v_m_s == 0.0 || (burn->delta_v_m_s > 0.0) != crossing.is_upper)
      continue;
    const double size = crossing.is_upper ? burn->delta_v_m_s : middle_s;
    const double grade = minds_swing ? -(horizon.swing_m + effects.swing(*burn)).norm() : size;
    if (grade <= best_grade) continue;
    best = burn;
    best_grade = grade;
  }
  if (best && best->middle_s() < from_s + effects.period_s) book(*best);
}

// A date is taken early if its burn would round the orbit, and late if not.
void PredictiveLaw::book_regular_date(const Outlook& horizon) {
  const double from_s = horizon.phase.time_s,
               every_s = settings.date_every_orbits * effects.period_s;
  std::optional<Booking> best;
  double best_grade = kLowestGrade;
  for (const Slot& slot : slots.items()) {
    const double middle_s = middle_of(slot), gap_s = middle_s - last_date_s_.value_or(0.0);
    if (middle_s < from_s || middle_s >= from_s + effects.period_s || gap_s < 0.7 * every_s)
      continue;
    const double grade = -horizon.swing_m.dot(effects.place(middle_s));
    const auto burn =
        fit(slot, middle_s, recentring_burn(horizon.at(middle_s, {}, effects)), false);
    if (!burn || grade <= best_grade || (grade < 0.0 && gap_s < 1.2 * every_s)) continue;
    best = burn;
    best_grade = grade;
  }
  if (!best) return;
  last_date_s_ = best->start_s;
  book(*best);
}

void PredictiveLaw::resize(const Outlook& now) {
  for (Booking& burn : bookings.items()) {
    if (burn.is_frozen) continue;
    const Outlook before = now.at(burn.start_s, bookings.items(), effects);
    const double wanted =
        settings.date_every_orbits > 0.0 ? recentring_burn(before) : parabola_burn(before);
    const double first = burn.first_delta_v_m_s, old = burn.delta_v_m_s;
    size(burn,
         std::clamp(wanted, first - settings.adjustment_m_s, first + settings.adjustment_m_s));
    burn.is_news |= burn.delta_v_m_s != old;
  }
}

void PredictiveLaw::freeze(double now_s) {
  for (Booking& burn : bookings.items()) {
    // The next node comes an orbit later, by when this one must be past changing.
    const bool is_near =
        burn.middle_s() < now_s + (settings.frozen_orbits + 1.0) * effects.period_s;
    if (!burn.is_frozen && is_near) burn.is_frozen = burn.is_news = true;
  }
}

void PredictiveLaw::plan_across(const NodeDrift& drift, double now_s) {
  auto forecast = drift.forecast();
  const auto is_across = [](const Booking& burn) { return burn.is_across; };
  if (!forecast || std::ranges::any_of(bookings.items(), is_across)) return;
  const double from_s = horizon_s(now_s), half_s = 0.5 * effects.period_s;
  const double nearest_limit = std::min(settings.node_trigger_m, settings.node_brake_m);
  if (std::abs(forecast->error_m()) < 0.5 * nearest_limit) return;

  // The last slot with a node before the crossing, or else the first after it.
  std::optional<std::pair<Slot, double>> chosen;
  for (const Slot& slot : slots.items()) {
    const double node_s =
        effects.node_time_s + half_s * std::ceil((slot.start_s - effects.node_time_s) / half_s);
    if (node_s < from_s || node_s >= slot.end_s) continue;
    NodeDrift::Forecast then = *forecast;
    drift.step(then, node_s - then.time_s);
    const double side = then.error_m() > 0.0 ? 1.0 : -1.0;
    if (!chosen && node_s >= from_s + effects.period_s) return;
    if (!chosen) chosen = {slot, node_s};
    if (side * then.error_m() < nearest_limit) {
      if (node_s >= from_s + effects.period_s) return;
      chosen = {slot, node_s};
      continue;
    }
    drift.step(*forecast, chosen->second - forecast->time_s);
    const double delta_v = tilt_rate(drift, *forecast, side) / effects.node_per_tilt;
    const auto burn =
        fit(chosen->first, chosen->second, delta_v * effects.place(chosen->second)[0], true);
    if (burn && burn->delta_v_m_s != 0.0) book(*burn);
    return;
  }
}

// Equations 2 to 4 for either sense of drift, along the forecast in place of a parabola.
double PredictiveLaw::tilt_rate(const NodeDrift& drift, NodeDrift::Forecast from,
                                double side) const {
  constexpr int kSenseDays = 82;  // Six fortnights of the Moon.
  constexpr int kDays = 180;
  constexpr int kSoonestDay = 7;
  constexpr int kUrgentDays = 3;
  const auto rate = [](const NodeDrift::Forecast& at) {
    return at.modelled_rate_m_s + at.rest.at(at.time_s).rate;
  };
  const double first_rate = rate(from);
  // Outwards is positive. `across` just grazes the far aim. Where the drift will turn by itself,
  // `held` grazes the trigger, so that the forecast's errors stay short of the brake's limit.
  double across = kLowestGrade, held = 0.0, sense = 0.0, farthest_m = 0.0;
  for (int day = 1; day <= kDays; ++day) {
    drift.step(from, kDaySeconds);
    const double out_m = side * from.error_m(), seconds = day * kDaySeconds;
    if (day == kSenseDays) sense = side * (rate(from) - first_rate);
    if (day <= kUrgentDays) farthest_m = std::max(farthest_m, out_m);
    if (day < kSoonestDay) continue;
    across = std::max(across, (-settings.node_aim_m - out_m) / seconds);
    if (day <= kSenseDays) held = std::min(held, (settings.node_trigger_m - out_m) / seconds);
  }
  if (sense > 0.0) return side * std::min(across, 0.0);
  return farthest_m > settings.node_brake_m ? side * held : 0.0;
}

std::optional<Booking> PredictiveLaw::fit(const Slot& slot, double middle_s, double delta_v_m_s,
                                          bool is_across) const {
  const auto step_by = [&](double time_s) {
    return time_s - std::fmod(time_s - settings.first_step_s, settings.step_s);
  };
  const double first_s = step_by(slot.start_s) + settings.step_s;
  if (first_s >= slot.end_s || !std::isfinite(delta_v_m_s)) return {};
  Booking burn{.start_s = first_s, .slot_end_s = slot.end_s, .is_across = is_across};
  size(burn, delta_v_m_s);
  const double centred_s = step_by(middle_s + 0.5 * (settings.step_s - burn.duration_s));
  const double last_s = step_by(slot.end_s - burn.duration_s);
  burn.start_s = std::max(first_s, std::min(centred_s, last_s));
  return burn;
}

void PredictiveLaw::size(Booking& burn, double delta_v_m_s) const {
  const Settings& s = settings;
  const double acceleration = burn.is_across ? s.across_m_s2 : s.along_m_s2;
  const double most = std::min(burn.is_across ? s.most_tilt_m_s : s.most_burn_m_s,
                               acceleration * (burn.slot_end_s - burn.start_s));
  const double size = std::min(std::abs(delta_v_m_s), most);
  const bool is_enough = size >= (burn.is_across ? s.least_tilt_m_s : s.least_burn_m_s);
  burn.delta_v_m_s = is_enough ? std::copysign(size, delta_v_m_s) : 0.0;
  burn.duration_s = std::abs(burn.delta_v_m_s) / acceleration;
}

void PredictiveLaw::book(Booking burn) {
  if (bookings.room() == 0) return;
  burn.number = booked_++;
  burn.first_delta_v_m_s = burn.delta_v_m_s;
  burn.is_frozen = burn.is_across || settings.frozen_orbits >= settings.horizon_orbits;
  bookings.insert(burn);
  slots.erase_if([&](const Slot& slot) { return slot.end_s == burn.slot_end_s; });
}

}  // namespace stationkeep
