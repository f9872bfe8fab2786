// The bus and the executive, with a message and tasks that the library has never heard of.
#include <doctest/doctest.h>

#include <memory>
#include <string>
#include <vector>

#include "core/core.hpp"

namespace {

using namespace stationkeep;

SK_MESSAGE(Count, "A number.", (Integer, value, "", "", "The number"));
SK_PARAMETERS(SumParameters, "Adds up its input.",
              (Integer, depth, "", "", "Of the queue", between(1, 100).or_default(3)),
              (Vector<2>, pair, "", "", "Two numbers", positive().or_default(7.0)),
              (Table<2>, rows, "", "", "Pairs", any_number().or_default()));

/// Publishes the sum of what it finds in its queue, and notes that it ran.
class SumTask final : public TaskWith<SumParameters> {
 public:
  SumTask(std::string& trace, char mark) : trace_(trace), mark_(mark) {}

  Refusal start(Time /*now*/) override {
    input_.set_depth(params().depth);
    return {};
  }

  void step(Time now) override {
    trace_ += mark_;
    Count sum;
    while (const auto* count = input_.next()) sum.value += count->value;
    output_.publish(now, sum);
  }

  using TaskWith::params;

 private:
  std::string& trace_;
  char mark_;
  Queue<Count> input_{*this, "input", Role::reads_if_connected};
  Output<Count> output_{*this, "output"};
};

struct Rig {
  Core core;
  std::string trace;

  void add(char mark, Duration period, Duration offset = 0, const std::string& input = "") {
    const std::string name(1, mark);
    REQUIRE_FALSE(core.add_task(name, std::make_unique<SumTask>(trace, mark), period, offset));
    REQUIRE_FALSE(core.connect(name, "input", input));
    REQUIRE_FALSE(core.connect(name, "output", name));
  }

  void publish(Time time, Integer value) {
    const Count count{value};
    core.input(0).publish(time, &count);
  }

  template <class Message>
  std::vector<Stamped<Message>> read(int output) {
    std::vector<Stamped<Message>> messages;
    while (const void* message = core.output(output).next()) {
      messages.push_back(*static_cast<const Stamped<Message>*>(message));
    }
    return messages;
  }
};

TEST_CASE_FIXTURE(Rig, "tasks run by period and offset, in the order in which they were added") {
  add('a', 4);
  add('b', 2);
  add('c', 8, 6);
  REQUIRE_FALSE(core.start(-100));
  CHECK(core.executive().frame_period() == 2);
  for (Time now = -100; now < -84; now += 2) {
    core.step(now);
    trace += '|';
  }
  CHECK(trace == "ab|b|ab|bc|ab|b|ab|bc|");
}

TEST_CASE_FIXTURE(Rig, "a task whose releases were skipped runs once, says so and keeps its grid") {
  add('a', 10);
  REQUIRE_FALSE(core.add_output("events", 4));
  REQUIRE_FALSE(core.start(0));
  for (const Time now : {0, 35, 39, 40}) core.step(now);
  CHECK(trace == "aaa");
  const auto events = read<Event>(0);
  REQUIRE(events.size() == 1);
  CHECK(events[0].value == 2.0);
  const auto& kind = core.event_kinds()[static_cast<std::size_t>(events[0].code)];
  CHECK(std::string(kind.name) == "missed_release");
}

TEST_CASE_FIXTURE(Rig, "a frame pauses at an external task, whose output later tasks see") {
  add('a', 10);
  REQUIRE_FALSE(core.add_task("python", nullptr, 10, 0));
  add('b', 10, 0, "from_python");
  REQUIRE_FALSE(core.add_input("from_python", "Count", sizeof(Count)));
  REQUIRE_FALSE(core.add_output("b", 1));
  REQUIRE_FALSE(core.start(0));

  CHECK(core.step(0) == 1);
  CHECK(trace == "a");
  CHECK_FALSE(core.executive().accepts(10));
  publish(0, 42);
  CHECK(core.step(0) == Executive::kFrameDone);
  CHECK(trace == "ab");
  CHECK(read<Count>(0).at(0).value == 42);
  CHECK_FALSE(core.executive().accepts(0));
}

TEST_CASE_FIXTURE(Rig, "a queue keeps its own depth beside a deeper reader, and counts the rest") {
  add('a', 10, 0, "numbers");
  REQUIRE_FALSE(core.add_input("numbers", "Count", sizeof(Count)));
  for (const char* topic : {"a", "numbers", "events"}) REQUIRE_FALSE(core.add_output(topic, 50));
  REQUIRE_FALSE(core.start(0));
  for (const Integer value : {1, 10, 100, 1000, 10000}) publish(0, value);
  core.step(0);
  CHECK(read<Count>(0).at(0).value == 11100);
  CHECK(read<Count>(1).size() == 5);
  CHECK(read<Event>(2).at(0).value == 2.0);
}

TEST_CASE_FIXTURE(Rig, "messages carry time, sequence and frame, however often the ring wraps") {
  add('a', 1);
  REQUIRE_FALSE(core.add_input("numbers", "Count", sizeof(Count)));
  REQUIRE_FALSE(core.add_output("numbers", 3));
  REQUIRE_FALSE(core.start(0));
  for (Integer frame = 0; frame < 20; ++frame) {
    publish(frame - 7, 2 * frame);
    publish(frame - 7, 2 * frame + 1);
    core.step(frame);
    const auto counts = read<Count>(0);
    REQUIRE(counts.size() == 2);
    for (const auto& count : counts) {
      CHECK(count.time_ns == frame - 7);
      CHECK(count.sequence == count.value);
      CHECK(count.frame == frame);
    }
  }
  CHECK(core.output(0).lost() == 0);
}

TEST_CASE_FIXTURE(Rig, "with a clock, jitter and overruns are published and change nothing else") {
  add('a', 100);
  add('b', 200);
  for (const char* topic : {"frame_timing", "task_timing", "events"}) {
    REQUIRE_FALSE(core.add_output(topic, 8));
  }
  // Each reading takes 10 ns. A frame reads at its start and end, and around each task.
  Time clock = 0;
  const auto read_clock = [](void* context) { return (*static_cast<Time*>(context) += 10) - 10; };
  core.executive().stopwatch().set_clock({read_clock, &clock});
  REQUIRE_FALSE(core.start(0));
  for (const auto& [now, late] : {std::pair{0, 3}, {100, 70}, {200, 51}, {300, 5}}) {
    clock = now + late;
    core.step(now);
  }
  CHECK(trace == "abaaba");
  std::vector<std::vector<Integer>> seen;
  for (const auto& frame : read<FrameTiming>(0)) {
    seen.push_back({frame.jitter_ns, frame.duration_ns, frame.overruns, frame.max_jitter_ns});
  }
  CHECK(seen == decltype(seen){{3, 50, 0, 3}, {70, 30, 0, 70}, {51, 50, 1, 70}, {5, 30, 1, 70}});
  const auto second_call = read<TaskTiming>(1).at(1);
  CHECK(std::vector{second_call.task, second_call.start_ns, second_call.duration_ns} ==
        std::vector<Integer>{1, 30, 10});
  CHECK(read<Event>(2).empty());
}

TEST_CASE("parameters take defaults, and a refused value changes nothing") {
  std::string trace;
  SumTask task(trace, 'a');
  CHECK(task.params().pair == Vector<2>(7.0, 7.0));
  CHECK(task.parameters().set("pair", std::vector{1.0, 0.0}) == "pair (0) must be above 0");
  CHECK(task.params().pair == Vector<2>(7.0, 7.0));
  CHECK(task.parameters().set("depth", std::vector{2.5}) == "depth (2.5) must be a whole number");
  CHECK_FALSE(task.parameters().set("rows", std::vector{1.0, 2.0, 3.0, 4.0}));
  CHECK(task.params().rows.rows() == 2);
  CHECK(task.params().rows[1] == Vector<2>(3.0, 4.0));
}

TEST_CASE_FIXTURE(Rig, "a started core takes no more configuration") {
  add('a', 1);
  REQUIRE_FALSE(core.start(0));
  CHECK(core.add_output("a", 1) == "the core has already started");
  CHECK(core.set_parameter("a", "depth", std::vector{2.0}) == "the core has already started");
}

}  // namespace
