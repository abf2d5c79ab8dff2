#include <nuniq/detail/shard_table.hpp>

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <mutex>
#include <optional>
#include <vector>

namespace nuniq::detail {

struct ShardTable::State {
  /// The first use of oneTBB loads its allocator, which takes longer than counting a small file. So
  /// the thread that made the table does without.
  ShardBase*& own() {
    if (std::this_thread::get_id() == maker) return makers;
    std::call_once(shared, [&] { others.emplace(nullptr); });
    return others->local();
  }

  std::function<std::unique_ptr<ShardBase>()> make;
  std::thread::id maker = std::this_thread::get_id();
  ShardBase* makers = nullptr;
  std::once_flag shared;
  // oneTBB's container must not be iterated while threads join it, so the shards are also listed.
  std::optional<tbb::enumerable_thread_specific<ShardBase*>> others;
  std::mutex joining;
  std::vector<std::unique_ptr<ShardBase>> all;
};

ShardTable::ShardTable(std::function<std::unique_ptr<ShardBase>()> make)
    : state_(std::make_unique<State>()) {
  state_->make = std::move(make);
}

ShardTable::~ShardTable() = default;

ShardBase& ShardTable::local() {
  ShardBase*& shard = state_->own();
  if (shard == nullptr) {
    std::unique_ptr<ShardBase> made = state_->make();
    const std::lock_guard lock(state_->joining);
    shard = state_->all.emplace_back(std::move(made)).get();
  }
  return *shard;
}

void ShardTable::for_each(const std::function<void(ShardBase&)>& visit) const {
  std::vector<ShardBase*> shards;
  {
    const std::lock_guard lock(state_->joining);
    for (const auto& shard : state_->all) shards.push_back(shard.get());
  }
  for (ShardBase* shard : shards) {
    const std::lock_guard lock(*shard);
    visit(*shard);
  }
}

}  // namespace nuniq::detail
