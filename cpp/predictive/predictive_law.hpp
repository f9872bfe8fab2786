/// \file
/// The choice of burns at one node (Thomassin et al., sections 3.2 to 5).
#pragma once

#include <optional>

#include "predictive/burn_book.hpp"
#include "predictive/node_drift.hpp"
#include "predictive/reference_nodes.hpp"

namespace stationkeep {

/// What a burn does to the errors, on the guidance orbit.
struct BurnEffects {
  double period_s = 0.0;
  /// Changes of the phase error's rate, for each m/s along the track and for each m/s that raises
  /// the inclination.
  double phase_per_along = 0.0;
  double phase_per_tilt = 0.0;
  /// That of the node error's rate, for the latter.
  double node_per_tilt = 0.0;
  double cos_inclination = 0.0;
  /// A recent ascending node.
  double node_time_s = 0.0;

  BurnEffects() = default;
  BurnEffects(const ReferenceNodes& nodes, const NodeDrift& drift);

  /// The cosine and sine of the argument of latitude.
  [[nodiscard]] Vector<2> place(double time_s) const;
  [[nodiscard]] double phase_rate(const Booking& burn) const;
  [[nodiscard]] double node_rate(const Booking& burn) const;
  [[nodiscard]] Vector<2> swing(const Booking& burn) const;
};

/// The in-plane errors at a time.
struct Outlook {
  Trend phase;
  Vector<2> swing_m = Vector<2>::Zero();
  double node_m = 0.0;

  /// With the burns that are booked before that time.
  [[nodiscard]] Outlook at(double time_s, std::span<const Booking> booked,
                           const BurnEffects& effects) const;
  /// Equation 11.
  [[nodiscard]] double along_track_m(const BurnEffects& effects) const;
};

class PredictiveLaw {
 public:
  struct Settings {
    double horizon_orbits = 0.0;
    double frozen_orbits = 0.0;
    /// 0 books a burn only when the box demands one.
    double date_every_orbits = 0.0;
    double recentre_orbits = 0.0;
    double adjustment_m_s = 0.0;
    double half_width_m = 0.0;
    double least_half_width_m = 0.0;
    double brake_below_m = 0.0;
    double swing_limit_m = 0.0;
    double least_burn_m_s = 0.0;
    double most_burn_m_s = 0.0;
    double node_trigger_m = 0.0;
    double node_aim_m = 0.0;
    double node_brake_m = 0.0;
    double least_tilt_m_s = 0.0;
    double most_tilt_m_s = 0.0;
    double along_m_s2 = 0.0;
    double across_m_s2 = 0.0;
    /// Burns start on the task's steps, of which this is the latest.
    double first_step_s = 0.0;
    double step_s = 0.0;
  };

  Settings settings;
  BurnEffects effects;
  Slots slots;
  Bookings bookings;

  /// Books at most one inclination burn, in the first orbit after the horizon.
  void plan_across(const NodeDrift& drift, double now_s);
  /// Resizes the burns that are not frozen, and books at most one more in that orbit.
  void plan_along(const Outlook& now);
  void freeze(double now_s);

 private:
  struct Box {
    double lower_m = 0.0;
    double upper_m = 0.0;
  };
  struct Crossing {
    double time_s = 0.0;
    bool is_upper = false;
  };

  [[nodiscard]] Box box_at(const Outlook& outlook) const;
  [[nodiscard]] bool needs_brake(const Outlook& outlook) const;
  [[nodiscard]] Crossing first_crossing(const Outlook& outlook) const;
  [[nodiscard]] double parabola_burn(const Outlook& outlook) const;
  [[nodiscard]] double recentring_burn(const Outlook& outlook) const;
  void book_for_box(const Outlook& horizon);
  void book_regular_date(const Outlook& horizon);
  void resize(const Outlook& now);
  [[nodiscard]] double tilt_rate(const NodeDrift& drift, NodeDrift::Forecast from,
                                 double side) const;
  /// A burn as near `middle_s` as the slot allows, within the propulsion's limits. One that is too
  /// small has no delta-v.
  [[nodiscard]] std::optional<Booking> fit(const Slot& slot, double middle_s, double delta_v_m_s,
                                           bool is_across) const;
  void size(Booking& burn, double delta_v_m_s) const;
  void book(Booking burn);
  [[nodiscard]] double horizon_s(double now_s) const {
    return now_s + settings.horizon_orbits * effects.period_s;
  }

  Integer booked_ = 0;
  std::optional<double> last_date_s_;
};

}  // namespace stationkeep
