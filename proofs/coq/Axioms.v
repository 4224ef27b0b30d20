(** Checks the theorems against their statements once more, and prints the axioms that they use. *)

From Sdsq Require Statement Results Ring Concentric.
From Coq Require Import List Arith.
Import ListNotations Statement.

Definition all_claims := (
  Results.table : Statement.the_table,
  Results.minimal_perfect : Statement.minimal_perfect_squares,
  Results.variables : Statement.variables_without_limit,
  Results.other_kinds : Statement.the_other_kinds,
  Results.most_variables : Statement.the_most_variables,
  Results.closer_bound : Statement.a_closer_bound,
  Results.concentric_squares : Statement.the_concentric_squares,
  Results.cubes : Statement.the_cubes
).

(** More about concentric squares. [Ring.concentric_down_to m] says that every core of order [m] or more is self-descriptive. *)
Definition further_claims := (
  Concentric.concentric_needs_five : forall n k kinds, k <= 1 -> exists_square n k (concentric :: kinds) -> 5 <= n,
  Concentric.concentric_generic_exists : forall n, 5 <= n -> exists_square n 1 [concentric],
  Concentric.magic_concentric_exists : forall n, 5 <= n -> exists_square n 0 [concentric; magic],
  Concentric.magic_concentric_generic_exists : forall n, 6 <= n -> exists_square n 1 [concentric; magic],
  Concentric.nested_magic_generic_exists : forall n, 10 <= n -> exists_square n 1 [Ring.concentric_down_to 10; magic],
  Concentric.fully_nested_exists : forall n, 5 <= n -> n mod 2 = 1 -> exists_square n 0 [Ring.concentric_down_to 3],
  Concentric.fully_nested_generic_exists : forall n, 9 <= n -> n mod 2 = 1 -> exists_square n 1 [Ring.concentric_down_to 3]
).

Definition everything := (all_claims, further_claims).
Print Assumptions everything.
