/// \file
/// Publish/subscribe on storage that is fixed at start-up.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/refusal.hpp"
#include "core/time.hpp"

namespace stationkeep {

/// What the bus puts before every payload.
struct Stamp {
  Time time_ns;           ///< When the content was true.
  std::int64_t sequence;  ///< How many messages the topic carried before this one.
  std::int64_t frame;     ///< The first frame whose tasks could read it, counted from 0.
};

template <class Message>
struct Stamped : Stamp, Message {};

/// A ring of the latest messages, as deep as its deepest reader.
class Topic {
 public:
  void publish(Time time, const void* payload) {
    head_ = head_ + 1 == depth_ ? 0 : head_ + 1;
    std::byte* slot = &ring_[static_cast<std::size_t>(head_) * slot_size()];
    const Stamp stamp{time, count_++, *frame_};
    std::memcpy(slot, &stamp, sizeof stamp);
    std::memcpy(slot + sizeof stamp, payload, payload_size_);
  }

  /// The stamped message with this sequence number, which must still be in the ring.
  [[nodiscard]] const void* at(std::int64_t sequence) const {
    std::int64_t slot = head_ - (count_ - 1 - sequence);
    if (slot < 0) slot += depth_;
    return &ring_[static_cast<std::size_t>(slot) * slot_size()];
  }

  /// So many messages from that one on.
  void copy(std::int64_t sequence, std::int64_t count, std::byte* buffer) const {
    const auto* first = static_cast<const std::byte*>(at(sequence));
    const std::size_t size = static_cast<std::size_t>(count) * slot_size();
    const auto to_end =
        std::min(size, ring_.size() - static_cast<std::size_t>(first - ring_.data()));
    std::memcpy(buffer, first, to_end);
    std::memcpy(buffer + to_end, ring_.data(), size - to_end);
  }

  /// Its writer is no longer in charge, so what it has published is no longer the latest.
  void suspend() {
    withdrawn_ = count_;
    is_suspended_ = true;
  }
  void resume(Time now) {
    is_suspended_ = false;
    resumed_at_ = now;
  }
  void set_period(Duration period) { period_ = period; }

  [[nodiscard]] bool is_suspended() const { return is_suspended_; }
  [[nodiscard]] Time resumed_at() const { return resumed_at_; }
  /// Whether it has carried a message since the start, or since it was last suspended.
  [[nodiscard]] bool has_begun() const { return count_ > withdrawn_; }
  /// That of the task which writes it; 0 if the host does.
  [[nodiscard]] Duration period() const { return period_; }
  [[nodiscard]] std::int64_t count() const { return count_; }
  [[nodiscard]] std::size_t payload_size() const { return payload_size_; }
  [[nodiscard]] std::size_t slot_size() const { return sizeof(Stamp) + payload_size_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Its place among the bus's topics.
  [[nodiscard]] std::int64_t number() const { return number_; }

 private:
  friend class Bus;

  std::int64_t number_ = 0;
  std::int64_t count_ = 0;
  std::int64_t withdrawn_ = 0;
  std::int64_t head_ = 0;
  std::int64_t depth_ = 1;
  std::size_t payload_size_ = 0;
  const std::int64_t* frame_ = nullptr;
  Duration period_ = 0;
  Time resumed_at_ = std::numeric_limits<Time>::min();
  bool is_suspended_ = false;
  std::vector<std::byte> ring_;
  std::string name_;
  std::string message_;
  std::string writer_;
};

/// One reader's place in a topic. It sees only its own depth, whoever else reads the topic.
class Subscription {
 public:
  Subscription() = default;
  Subscription(const Topic* topic, std::int64_t depth) : topic_(topic), depth_(depth) {}

  /// The oldest unread message, or null.
  [[nodiscard]] const void* peek() {
    if (topic_ == nullptr) return nullptr;
    if (is_muted_) next_ = topic_->count();
    const std::int64_t waiting = topic_->count() - next_;
    if (waiting > depth_) {
      lost_ += waiting - depth_;
      next_ += waiting - depth_;
    }
    return waiting > 0 ? topic_->at(next_) : nullptr;
  }

  /// As `peek`, and marks the message read.
  const void* next() {
    const void* message = peek();
    if (message != nullptr) ++next_;
    return message;
  }

  /// Copies unread messages, oldest first, and marks them read. Returns how many.
  std::int64_t take(std::byte* buffer, std::int64_t most) {
    if (peek() == nullptr) return 0;
    const std::int64_t count = std::min(most, topic_->count() - next_);
    topic_->copy(next_, count, buffer);
    next_ += count;
    return count;
  }

  /// The newest message, read or not, or null.
  [[nodiscard]] const void* latest() const {
    return has_begun() && !is_muted_ ? topic_->at(topic_->count() - 1) : nullptr;
  }

  [[nodiscard]] bool has_begun() const { return topic_ != nullptr && topic_->has_begun(); }
  /// Marks every waiting message as read. None counts as lost.
  void skip_backlog() {
    if (topic_ != nullptr) next_ = topic_->count();
  }
  /// A muted reader is given nothing, as if the writer were silent.
  void set_muted(bool is_muted) { is_muted_ = is_muted; }

  /// How many messages overflowed the queue before they were read.
  [[nodiscard]] std::int64_t lost() const { return lost_; }
  [[nodiscard]] const Topic* topic() const { return topic_; }

 private:
  const Topic* topic_ = nullptr;
  std::int64_t depth_ = 1;
  std::int64_t next_ = 0;
  std::int64_t lost_ = 0;
  bool is_muted_ = false;
};

/// The topics of one core.
class Bus {
 public:
  static constexpr std::int64_t kMaxDepth = 1'000'000;
  static constexpr std::size_t kMaxPayload = 65'536;

  /// Registers a topic's only writer. `frame` is the counter that stamps its messages.
  [[nodiscard]] Refusal add_writer(std::string_view topic, std::string_view message,
                                   std::size_t payload_size, std::string_view writer,
                                   const std::int64_t* frame);
  /// Registers a reader, once all writers are known. An empty `message` accepts any.
  [[nodiscard]] Refusal add_reader(std::string_view topic, std::string_view message,
                                   std::size_t payload_size, std::string_view reader,
                                   std::int64_t depth);
  /// Makes the rings, once all readers are known.
  void allocate();

  [[nodiscard]] Topic* find(std::string_view name) const;
  [[nodiscard]] const std::vector<std::unique_ptr<Topic>>& topics() const { return topics_; }

 private:
  std::vector<std::unique_ptr<Topic>> topics_;
};

}  // namespace stationkeep
