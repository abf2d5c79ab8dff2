#include <iostream>
#include <vector>

#include <nuniq/any_sketch.hpp>
#include <nuniq/hll.hpp>

int main() try {
  nuniq::Hll monday;
  monday.add("alice");
  nuniq::Hll tuesday;
  tuesday.add(std::vector<std::string>{"alice", "bob"});

  monday.merge(*nuniq::from_bytes(tuesday.to_bytes()));
  std::cout << monday.estimate().value << '\n';  // 2
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
