PYTHON ?= python3
TARGETS := demo test test-slow lint docs

.PHONY: $(TARGETS)
.NOTPARALLEL:

$(TARGETS):
	@$(PYTHON) make.py $@
