#pragma once

#include <optional>
#include <span>

#include "astro/earth.hpp"

namespace stationkeep {

/// Burns at the two nodes of a near-circular orbit that take away its inclination (Leomanni et al.
/// 2013, Fig. 2), by thrusters that may also act along the track.
class NodeBurns {
 public:
  struct Node {
    double wait_s = 0.0;
    bool is_ascending = false;
  };

  /// Fixes the line of nodes, and returns the number of burns: as many pairs as come nearest to
  /// the whole inclination, if each burn gives `normal_m_s` across the plane.
  int plan(const Cartesian& orbit, const Vector3& earth_axis, double normal_m_s, int most_burns);

  /// What the last plan would have had without `most_burns`.
  [[nodiscard]] double burns_needed() const { return burns_needed_; }

  /// The next passage through that line, while there are burns left.
  [[nodiscard]] std::optional<Node> next(const Cartesian& orbit) const;

  /// Uses up a burn, and picks its thruster from unit forces along the track and the orbit normal.
  /// Of those that act the right way across the plane, it is the one that best undoes what earlier
  /// burns did to the drift in longitude, and then to the eccentricity.
  std::optional<int> take(const Node& node, std::span<const Vector<2>> forces);

 private:
  Vector3 ascending_ = Vector3::UnitX();
  double burns_needed_ = 0.0;
  int burns_left_ = 0;
  /// In hundredths of a burn along the track, so that like thrusters tie exactly.
  long drift_ = 0;
  long eccentricity_ = 0;
};

/// A thruster must have at least this share of its force across the plane to count as doing so.
inline constexpr double kLeastNormalShare = 0.1;

}  // namespace stationkeep
