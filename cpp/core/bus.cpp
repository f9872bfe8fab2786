#include "core/bus.hpp"

#include <algorithm>

namespace stationkeep {

Refusal Bus::add_writer(std::string_view topic, std::string_view message, std::size_t payload_size,
                        std::string_view writer, const std::int64_t* frame) {
  if (const Topic* taken = find(topic)) {
    return "topic " + in_quotes(topic) + " is written twice, by " + taken->writer_ + " and by " +
           std::string(writer);
  }
  if (payload_size == 0 || payload_size % sizeof(double) != 0 || payload_size > kMaxPayload) {
    return "topic " + in_quotes(topic) + " needs a payload of whole 8-byte words, at most " +
           std::to_string(kMaxPayload) + " bytes, not " + std::to_string(payload_size);
  }
  Topic& added = *topics_.emplace_back(std::make_unique<Topic>());
  added.number_ = std::ssize(topics_) - 1;
  added.name_ = topic;
  added.message_ = message;
  added.payload_size_ = payload_size;
  added.writer_ = writer;
  added.frame_ = frame;
  return {};
}

Refusal Bus::add_reader(std::string_view topic, std::string_view message, std::size_t payload_size,
                        std::string_view reader, std::int64_t depth) {
  const std::string reading = "topic " + in_quotes(topic) + " is read by " + std::string(reader);
  Topic* found = find(topic);
  if (found == nullptr) return reading + " but never written";
  if (!message.empty() && (message != found->message_ || payload_size != found->payload_size_)) {
    const auto schema = [](std::string_view name, std::size_t size) {
      return std::string(name) + " (" + std::to_string(size) + " bytes)";
    };
    return reading + " as " + schema(message, payload_size) + ", but " + found->writer_ +
           " writes " + schema(found->message_, found->payload_size_);
  }
  if (depth < 1 || depth > kMaxDepth) {
    return reading + " with a queue of " + std::to_string(depth) + ", outside 1 to " +
           std::to_string(kMaxDepth);
  }
  found->depth_ = std::max(found->depth_, depth);
  return {};
}

void Bus::allocate() {
  for (const auto& topic : topics_) {
    topic->ring_.resize(static_cast<std::size_t>(topic->depth_) * topic->slot_size());
  }
}

Topic* Bus::find(std::string_view name) const {
  for (const auto& topic : topics_) {
    if (topic->name_ == name) return topic.get();
  }
  return nullptr;
}

}  // namespace stationkeep
