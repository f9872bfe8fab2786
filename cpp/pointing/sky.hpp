/// \file
/// What a spacecraft can point at, now and over the next minutes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "astro/propagator.hpp"
#include "pointing/moving.hpp"

namespace stationkeep {

/// The surroundings at one instant, in GCRF.
struct Sky {
  Time time = 0;
  Cartesian orbit{Vector3::Zero(), Vector3::Zero()};
  /// Of the other spacecraft; zero if that is not known.
  Cartesian other{Vector3::Zero(), Vector3::Zero()};
  Vector3 sun_m = Vector3::Zero();
  Vector3 sun_m_s = Vector3::Zero();
  Vector3 moon_m = Vector3::Zero();
  Quaternion q_inertial_from_earth = Quaternion::Identity();

  // `derive` finds the rest.
  Vector3 to_sun = Vector3::Zero();
  Vector3 to_moon = Vector3::Zero();
  Vector3 nadir = Vector3::Zero();
  Vector3 earth_fixed_m = Vector3::Zero();
  Vector3 earth_fixed_to_sun = Vector3::Zero();
  double earth_radius_rad = 0.0;
  /// The angles of their centres above the Earth's limb.
  double sun_height_rad = 0.0;
  double moon_height_rad = 0.0;

  void derive();
  [[nodiscard]] bool is_sunlit() const { return sun_height_rad > 0.0; }
  [[nodiscard]] bool has_other() const { return !other.position_m.isZero(0.0); }
};

/// A place on the WGS 84 ellipsoid, in ITRF.
struct GroundSite {
  GroundSite() = default;
  GroundSite(double latitude_rad, double longitude_rad, double height_m);

  /// Whether the sines of the spacecraft's elevation and of the Sun's are at least these.
  [[nodiscard]] bool sees(const Sky& sky, double least_sine, double least_sun_sine) const {
    const Vector3 sight = sky.earth_fixed_m - position_m;
    return up.dot(sky.earth_fixed_to_sun) >= least_sun_sine &&
           up.dot(sight) >= least_sine * sight.norm();
  }

  Vector3 position_m = Vector3::Zero();
  Vector3 up = Vector3::UnitZ();
};

struct Target {
  /// `frenet` is a direction in the Frenet frame, such as the velocity or the orbit normal.
  enum class Kind : std::uint8_t { none, sun, nadir, frenet, site, inertial, spacecraft };

  Kind kind = Kind::none;
  /// A unit direction, or a site's position.
  Vector3 vector = Vector3::Zero();

  /// A unit vector in GCRF. It is the nadir for `none`, and for a spacecraft that is not known.
  [[nodiscard]] MovingVector direction(const Sky& sky) const;
};

/// The sky at equal steps. It is rebuilt now and then, so that `kAhead` steps always lie ahead.
class SkyForecast {
 public:
  static constexpr int kAhead = 128;

  void set_step(double step_s);
  /// Makes the next `update` start afresh.
  void discard() { is_built_ = false; }
  void update(const Sky& present);

  [[nodiscard]] double step_s() const { return step_s_; }
  /// The first of them is at most a step after the present.
  [[nodiscard]] std::span<const Sky, kAhead> ahead() const {
    return std::span(skies_).subspan(first_).first<kAhead>();
  }

 private:
  static constexpr int kSpare = 64;

  std::array<Sky, kAhead + kSpare> skies_;
  std::size_t first_ = 0;
  double step_s_ = 1.0;
  bool is_built_ = false;
};

}  // namespace stationkeep
