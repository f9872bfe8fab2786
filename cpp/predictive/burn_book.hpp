/// \file
/// The slots that the mission leaves free, and the burns booked in them. Times are in seconds.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "core/record.hpp"

namespace stationkeep {

struct Slot {
  double start_s = 0.0;
  double end_s = 0.0;
};

struct Booking {
  Integer number = 0;
  double start_s = 0.0;
  double slot_end_s = 0.0;
  /// Along the velocity, or if `is_across`, along the orbit normal.
  double delta_v_m_s = 0.0;
  double duration_s = 0.0;
  bool is_across = false;
  double first_delta_v_m_s = 0.0;
  bool is_frozen = false;
  bool is_sent = false;
  /// It has changed since it was last published.
  bool is_news = true;

  [[nodiscard]] double middle_s() const { return start_s + 0.5 * duration_s; }
};

/// Items in the order of their `start_s`, on fixed storage.
template <class Item, std::size_t Capacity>
class Schedule {
 public:
  [[nodiscard]] std::span<Item> items() { return {items_.data(), count_}; }
  [[nodiscard]] std::span<const Item> items() const { return {items_.data(), count_}; }
  [[nodiscard]] std::size_t room() const { return Capacity - count_; }

  /// Does nothing without room.
  void insert(const Item& item) {
    if (count_ == Capacity) return;
    std::size_t place = count_++;
    for (; place > 0 && items_[place - 1].start_s > item.start_s; --place) {
      items_[place] = items_[place - 1];
    }
    items_[place] = item;
  }
  template <class Predicate>
  void erase_if(const Predicate& predicate) {
    count_ -= std::ranges::remove_if(items(), predicate).size();
  }

 private:
  std::array<Item, Capacity> items_{};
  std::size_t count_ = 0;
};

using Slots = Schedule<Slot, 256>;
using Bookings = Schedule<Booking, 64>;

}  // namespace stationkeep
