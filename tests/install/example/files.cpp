#include <iostream>

#include <nuniq/nuniq.hpp>

int main(int /*count*/, char** words) try {
  const nuniq::Counts counts = nuniq::count_files({words[1]}, {.input = {.columns = {"user"}}});

  nuniq::Sharded<nuniq::Hll> shared;  // Any thread may call add and snapshot.
  shared.add("carol");
  nuniq::Hll all = shared.snapshot();
  all.merge(*counts.sketch());
  std::cout << all.estimate().value << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
