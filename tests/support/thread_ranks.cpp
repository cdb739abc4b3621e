#include "tests/support/thread_ranks.hpp"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

#include "kernels/core/totals.hpp"

namespace mzles {
namespace {

struct Posted {
  Communicator::Message message;
  int* open;  // of its ticket
};

struct World {
  int count;
  DirectCopy direct;
  std::mutex turn = {};
  std::condition_variable_any changed = {};
  /// By sender and receiver: what the one has posted, and what the other has.
  std::map<std::pair<int, int>, std::array<std::deque<Posted>, 2>> posted = {};
  std::exception_ptr failure = nullptr;
};

class ThreadLink final : public Communicator {
 public:
  ThreadLink(World& world, int rank) : world_(&world), rank_(rank) {}

  Ticket start(Messages sent, Messages received) override {
    int& open = open_[++last_ticket_] = static_cast<int>(sent.size() + received.size());
    for (const Message& message : sent) {
      world_->posted[{rank_, message.peer}][0].push_back({message, &open});
    }
    for (const Message& message : received) {
      world_->posted[{message.peer, rank_}][1].push_back({message, &open});
    }
    return last_ticket_;
  }

  void finish(Ticket ticket) override {
    deliver();
    world_->changed.wait(world_->turn, [&] { return open_.at(ticket) == 0 || world_->failure; });
    if (world_->failure) {
      throw std::logic_error("another rank has failed");
    }
  }

  void combine(std::span<double> values, Total total) override {
    std::vector all(world_->count, std::vector<double>(values.size()));
    std::vector<Message> sent;
    std::vector<Message> received;
    for (int rank = 0; rank < world_->count; ++rank) {
      sent.push_back({rank, values.data(), values.size_bytes()});
      received.push_back({rank, all[rank].data(), values.size_bytes()});
    }
    trade(sent, received);
    std::ranges::fill(values, 0);
    for (const std::vector<double>& part : all) {
      std::ranges::transform(values, part, values.begin(), [total](double a, double b) {
        return total == Total::sum ? a + b : peak_with(a, b);
      });
    }
  }

  bool reaches_gpu_memory() const override { return world_->direct != nullptr; }
  int ranks_on_this_host() const override { return world_->count; }

 private:
  void deliver() const {
    for (auto& [ends, queues] : world_->posted) {
      for (auto& [sent, wanted] = queues; !world_->failure && !sent.empty() && !wanted.empty();
           sent.pop_front(), wanted.pop_front()) {
        const Message& from = sent.front().message;
        const Message& to = wanted.front().message;
        if (from.bytes != to.bytes) {
          throw std::logic_error("the two ends of a message disagree on its size");
        }
        if (world_->direct) {
          world_->direct(to.data, from.data, to.bytes);
        } else {
          std::copy_n(static_cast<const char*>(from.data), to.bytes, static_cast<char*>(to.data));
        }
        --*sent.front().open;
        --*wanted.front().open;
      }
    }
    world_->changed.notify_all();
  }

  World* world_;
  int rank_;
  Ticket last_ticket_ = 0;
  std::map<Ticket, int> open_;
};

}  // namespace

void on_thread_ranks(int count, const std::function<void(const RankShare&)>& work,
                     const DirectCopy& direct) {
  World world{count, direct};
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (int rank = 0; rank < count; ++rank) {
    threads.emplace_back([&, rank] {
      const std::scoped_lock turn(world.turn);
      ThreadLink link(world, rank);
      try {
        work({{rank, count}, &link});
      } catch (...) {
        world.failure = world.failure ? world.failure : std::current_exception();
        world.changed.notify_all();
      }
    });
  }
  threads.clear();
  if (world.failure) {
    std::rethrow_exception(world.failure);
  }
}

}  // namespace mzles
