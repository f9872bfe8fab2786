/// \file
/// Cones round the Sun, the Earth and the Moon that body axes are to stay out of.
#pragma once

#include <array>
#include <cstdint>

#include "core/record.hpp"
#include "core/refusal.hpp"
#include "pointing/sky.hpp"

namespace stationkeep {

class KeepOut {
 public:
  static constexpr int kMostCones = 24;

  /// How far the attitude is outside its nearest cone of each kind; negative inside one.
  struct Clearance {
    double hard_rad = kPi;
    double soft_rad = kPi;
  };

  /// The rolls about one direction that the cones, with their margins, forbid.
  class Arcs {
   public:
    /// Whether some roll is outside every hard cone.
    [[nodiscard]] bool has_room() const;
    /// The roll nearest to the `wanted` one that is outside every cone, and that can be reached
    /// from zero without crossing a hard one. Each soft one on the way counts as `crossing_rad`
    /// further. If the soft cones leave no such roll, they are ignored.
    [[nodiscard]] double nearest_free(double wanted_rad, double crossing_rad) const;

   private:
    friend class KeepOut;

    struct Arc {
      double centre_rad = 0.0;
      double half_width_rad = 0.0;
      bool is_hard = false;
    };

    [[nodiscard]] std::span<const Arc> all() const { return std::span(arcs_).first(count_); }
    [[nodiscard]] bool is_free(double roll_rad, bool heeds_soft) const;
    [[nodiscard]] double cost(double roll_rad, double wanted_rad, double crossing_rad) const;

    std::array<Arc, kMostCones> arcs_;
    std::size_t count_ = 0;
    /// A hard cone holds every roll.
    bool is_shut_ = false;
  };

  /// Each row has a body axis, then 0 for the Sun, 1 for the Earth's limb or 2 for the Moon, the
  /// angle, and 1 for a hard cone or 0 for a soft one, which gives way where it must.
  [[nodiscard]] Refusal configure(const Table<6>& rows);
  void set_margin(double margin_rad) { margin_rad_ = margin_rad; }

  [[nodiscard]] double margin_rad() const { return margin_rad_; }
  [[nodiscard]] bool is_empty() const { return count_ == 0; }
  [[nodiscard]] bool has_hard() const { return has_hard_; }
  [[nodiscard]] Clearance clearance(const Quaternion& q_inertial_from_body, const Sky& sky) const;
  [[nodiscard]] Arcs arcs(const Quaternion& q_inertial_from_body, const Vector3& about,
                          const Sky& sky) const;

 private:
  enum class Body : std::uint8_t { sun, earth, moon };

  struct Cone {
    Vector3 axis = Vector3::UnitZ();
    Body body = Body::sun;
    double angle_rad = 0.0;
    bool is_hard = false;
  };

  /// A cone in GCRF, and how far its body is below the Earth's limb, where it does no harm.
  struct Placed {
    Vector3 centre;
    double radius_rad = 0.0;
    double hidden_rad = 0.0;
  };

  [[nodiscard]] static Placed place(const Cone& cone, const Sky& sky);

  std::array<Cone, kMostCones> cones_;
  std::size_t count_ = 0;
  bool has_hard_ = false;
  double margin_rad_ = 0.0;
};

}  // namespace stationkeep
