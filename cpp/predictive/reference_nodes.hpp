/// \file
/// The guidance orbit of Thomassin et al.: a repeating orbit, known only at its ascending nodes.
#pragma once

#include "astro/earth.hpp"
#include "core/record.hpp"
#include "core/refusal.hpp"
#include "core/time.hpp"

namespace stationkeep {

/// An orbit's differences from the guidance orbit, each times the radius so that it is in metres.
struct NodeError {
  /// Of the mean argument of latitude. With the true one, eccentricity would count twice in eq. 11.
  double phase_m = 0.0;
  double node_m = 0.0;
  /// Twice the eccentricity vector's, which is the swing along the track that it causes.
  Vector<2> swing_m = Vector<2>::Zero();
};

class ReferenceNodes {
 public:
  /// A row has the time in the cycle, the longitude, the radius, the speeds along the radius and
  /// across it, and the inclination. A cycle starts at `origin_s` and every `cycle_s` after.
  [[nodiscard]] Refusal configure(const Table<6>& rows, double cycle_s, double origin_s);

  /// From a state at a node, with its inertial velocity, in axes that turn with the Earth.
  [[nodiscard]] NodeError error(Time time, const Cartesian& at_node) const;

  [[nodiscard]] double period_s() const { return period_s_; }
  [[nodiscard]] double radius_m() const { return radius_m_; }
  [[nodiscard]] double inclination_rad() const { return inclination_rad_; }

 private:
  const Table<6>* rows_ = nullptr;
  Duration cycle_ = 1;
  Time origin_ = 0;
  double period_s_ = 0.0;
  double radius_m_ = 0.0;
  double inclination_rad_ = 0.0;
};

}  // namespace stationkeep
