"""Statistical studies: emitters drawn at random, trial after trial, and judged by the usual chain."""
