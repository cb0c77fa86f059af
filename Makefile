# A thin layer over cargo. Each part of the tree keeps its own targets in a `*.mk` file.
CARGO ?= cargo
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
LIB_DIR := $(abspath $(TARGET_DIR)/release)

.PHONY: lib test
lib:
	$(CARGO) build --release

test:
	$(CARGO) test -- $(TEST_FLAGS)

include $(wildcard */*.mk tests/*/*.mk)
