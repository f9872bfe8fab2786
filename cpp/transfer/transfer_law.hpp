#pragma once

#include <optional>

#include "astro/earth.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The thrust acceleration that leads from any closed orbit to a circle of this radius and unit
/// normal, with critical damping (Guelman and Shiryaev, eqs 9 to 12).
[[nodiscard]] Vector3 transfer_acceleration(const Cartesian& orbit, double radius_m,
                                            const Vector3& normal);

/// The nearest unit vector to `direction` within an angle of `ahead` or of its opposite.
[[nodiscard]] Vector3 within_angle(const Vector3& direction, const Vector3& ahead,
                                   double angle_rad);

/// Takes out of the axis and the eccentricity the ripple of the harmonics beyond J2, which is as
/// large as the law's dead band. It follows the thrust at once, and all else with a lag.
class ElementSmoother {
 public:
  /// For a near-circular orbit. `delta_v_m_s` is radial and along the track, since the last call.
  [[nodiscard]] MeanElements update(const MeanElements& measured, const Vector<2>& delta_v_m_s,
                                    double interval_s, double time_constant_s);
  void restart() { smooth_.reset(); }

 private:
  std::optional<MeanElements> smooth_;
};

}  // namespace stationkeep
