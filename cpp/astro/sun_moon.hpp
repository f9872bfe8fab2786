/// \file
/// The Sun and the Moon from short series (Montenbruck and Gill 2000, section 3.3.2, with the
/// Moon's next terms from Meeus 1998, chapter 47). Positions are geocentric, in GCRF: the Sun's to
/// about 0.02 degrees and the Moon's to 0.05.
#pragma once

#include "core/time.hpp"
#include "math/vector.hpp"

namespace stationkeep {

inline constexpr double kSunMu = 1.32712440041e20;  // m^3/s^2
inline constexpr double kMoonMu = 4.902800118e12;   // m^3/s^2

[[nodiscard]] Vector3 sun_position(Time time);
[[nodiscard]] Vector3 moon_position(Time time);

/// The Sun's angular radius, rad.
inline constexpr double kSunSize = 4.65e-3;
/// The angle of the Sun's centre above the limb of a spherical Earth. Within `kSunSize` of zero is
/// the penumbra.
[[nodiscard]] double sun_above_limb(const Vector3& sun_m, const Vector3& position_m);

/// The acceleration that a body gives a spacecraft, less that which it gives the Earth.
[[nodiscard]] Vector3 third_body_gravity(double mu, const Vector3& body_m,
                                         const Vector3& position_m);

}  // namespace stationkeep
