// Times LLVM's dominator analyses for the benchmark. Each command on standard input gets one line
// of numbers in reply.

#include "llvm/Analysis/IteratedDominanceFrontier.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"
#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <deque>
#include <iostream>

using namespace llvm;
using Lists = std::vector<std::vector<unsigned>>;

struct Graph {
  Function *function;
  std::vector<BasicBlock *> blocks;
  Lists successors;
  DominatorTree tree;
  std::vector<SmallPtrSet<BasicBlock *, 8>> definitions;

  void terminate(unsigned v) {
    if (!blocks[v]->empty())
      blocks[v]->back().eraseFromParent();
    IRBuilder<> builder(blocks[v]);
    auto &targets = successors[v];
    if (targets.empty()) {
      builder.CreateRetVoid();
    } else if (targets.size() == 1) {
      builder.CreateBr(blocks[targets[0]]);
    } else if (targets.size() == 2) {
      builder.CreateCondBr(builder.getTrue(), blocks[targets[0]], blocks[targets[1]]);
    } else {
      auto *table = builder.CreateSwitch(builder.getInt32(0), blocks[targets[0]], targets.size());
      for (unsigned i = 1; i < targets.size(); i++)
        table->addCase(builder.getInt32(i), blocks[targets[i]]);
    }
  }
};

static unsigned readNumber() {
  unsigned number;
  std::cin >> number;
  return number;
}

static Lists readLists() {
  Lists lists(readNumber());
  for (auto &list : lists) {
    list.resize(readNumber());
    std::generate(list.begin(), list.end(), readNumber);
  }
  return lists;
}

template <class Work> static void printTime(Work work) {
  auto start = std::chrono::steady_clock::now();
  work();
  auto time = std::chrono::steady_clock::now() - start;
  std::cout << std::chrono::nanoseconds(time).count() << ' ';
}

template <class Tree> static void build(Tree &tree, Graph &graph) {
  tree.recalculate(*graph.function);
  tree.updateDFSNumbers(); // Queries take constant time only after this.
}

template <class Tree> static void printParents(Tree &tree, Graph &graph) {
  build(tree, graph);
  for (auto *block : graph.blocks) {
    auto *node = tree.getNode(block);
    auto *parent = node && node->getIDom() ? node->getIDom()->getBlock() : nullptr;
    std::cout << (parent ? long(parent->getNumber()) : -1) << ' ';
  }
}

// Returns the sum of the numbers, from 1, of all blocks that get a phi.
static long placePhis(Graph &graph) {
  long sum = 0;
  ForwardIDFCalculator calculator(graph.tree);
  SmallVector<BasicBlock *, 32> phis;
  for (auto &definitions : graph.definitions) {
    phis.clear();
    calculator.setDefiningBlocks(definitions);
    calculator.calculate(phis);
    for (auto *block : phis)
      sum += block->getNumber() + 1;
  }
  return sum;
}

// Each edit is: insert or not, source, target, and the two blocks of a query.
static void applyEdits(Graph &graph) {
  build(graph.tree, graph);
  for (auto &edit : readLists()) {
    auto &targets = graph.successors[edit[1]];
    if (edit[0])
      targets.push_back(edit[2]);
    else
      targets.erase(std::find(targets.begin(), targets.end(), edit[2]));
    graph.terminate(edit[1]);
    auto *from = graph.blocks[edit[1]], *to = graph.blocks[edit[2]];
    auto *a = graph.blocks[edit[3]], *b = graph.blocks[edit[4]];
    bool dominates;
    printTime([&] {
      edit[0] ? graph.tree.insertEdge(from, to) : graph.tree.deleteEdge(from, to);
      dominates = graph.tree.dominates(a, b);
    });
    std::cout << (dominates && graph.tree.isReachableFromEntry(b)) << ' ';
  }
}

int main() {
  std::ios::sync_with_stdio(false);
  LLVMContext context;
  Module module("benchmark", context);
  std::deque<Graph> graphs;
  DominatorTree forward;
  PostDominatorTree backward;
  for (std::string command; std::cin >> command; std::cout << std::endl) {
    if (command == "graph") {
      auto &graph = graphs.emplace_back();
      auto *type = FunctionType::get(Type::getVoidTy(context), false);
      graph.function = Function::Create(type, Function::ExternalLinkage, "", module);
      graph.successors = readLists();
      for (unsigned v = 0; v < graph.successors.size(); v++)
        graph.blocks.push_back(BasicBlock::Create(context, "", graph.function));
      for (unsigned v = 0; v < graph.successors.size(); v++)
        graph.terminate(v);
    } else if (command == "idoms") {
      printParents(forward, graphs[readNumber()]);
    } else if (command == "ipdoms") {
      printParents(backward, graphs[readNumber()]);
    } else if (command == "dominators") {
      printTime([&] { for (auto &graph : graphs) build(forward, graph); });
    } else if (command == "post-dominators") {
      printTime([&] { for (auto &graph : graphs) build(backward, graph); });
    } else if (command == "definitions") {
      auto &graph = graphs[readNumber()];
      for (auto &list : readLists()) {
        auto &set = graph.definitions.emplace_back();
        for (unsigned v : list)
          set.insert(graph.blocks[v]);
      }
      build(graph.tree, graph);
      std::cout << placePhis(graph);
    } else if (command == "phis") {
      long sum = 0;
      printTime([&] { for (auto &graph : graphs) sum += placePhis(graph); });
      std::cout << sum;
    } else if (command == "edits") {
      applyEdits(graphs[readNumber()]);
    }
  }
  std::_Exit(0);
}
