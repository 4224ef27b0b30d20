(** The claims of [Statement], put together from the squares that exist and those that do not. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Grids Kinds Unlimited Existence SmallOrders Minimal UpperBound.
From Sdsq Require CubeSmallOrders CubeConstruction.
From Sdsq Require Concentric.
Import ListNotations.
Open Scope nat_scope.

Lemma first_kind n k kind kinds : exists_square n k (kind :: kinds) -> exists_square n k [kind].
Proof. apply fewer_kinds. inversion 1. auto. Qed.

Lemma minimal_needs_five n kinds : 1 <= n -> exists_square n 0 (minimal :: kinds) -> 5 <= n.
Proof.
  intros order square%first_kind. destruct (Nat.eq_dec n 3) as [->|]; [now apply no_minimal_of_order_three in square|].
  destruct (le_lt_dec 5 n); [assumption|]. apply no_minimal_below_order_five in square; [easy | lia].
Qed.

Lemma magic_needs_four n : 1 <= n -> exists_square n 0 [magic] -> n = 1 \/ 4 <= n.
Proof.
  intros order square. destruct (Nat.eq_dec n 2) as [->|]; [now apply none_of_order_two in square|].
  destruct (Nat.eq_dec n 3) as [->|]; [now apply no_magic_of_order_three in square | lia].
Qed.

Lemma bidirectional_needs_four n k : 1 <= n -> exists_square n k [bidirectional] -> n = 1 \/ 4 <= n.
Proof.
  intros order square. destruct (Nat.eq_dec n 2) as [->|]; [now apply none_of_order_two in square|].
  destruct (Nat.eq_dec n 3) as [->|]; [now apply no_bidirectional_of_order_three in square | lia].
Qed.

Lemma minimal_bidirectional_needs_six n : 1 <= n -> exists_square n 0 [minimal; bidirectional] -> 6 <= n.
Proof.
  intros order square.
  destruct (Nat.eq_dec n 5) as [->|]; [now apply no_minimal_bidirectional_of_order_five in square|].
  apply minimal_needs_five in square; lia.
Qed.

Lemma perfect_needs_five n k : 1 <= n -> exists_square n k [perfect] -> n = 1 \/ 5 <= n.
Proof.
  intros order square. destruct (Nat.eq_dec n 4) as [->|]; [now apply no_perfect_of_order_four in square|].
  enough (n = 1 \/ 4 <= n) by lia. apply (bidirectional_needs_four n k order). revert square. weaken_kinds.
Qed.

Lemma variable_needs_four n k kinds : 1 <= n -> exists_square n (S k) kinds -> 4 <= n.
Proof.
  intros order square. destruct (le_lt_dec 4 n); [assumption|].
  apply no_variable_below_order_four in square; [easy | lia].
Qed.

Lemma perfect_generic_needs_five n : 1 <= n -> exists_square n 1 [perfect] -> 5 <= n.
Proof.
  intros order square. pose proof (variable_needs_four _ _ _ order square).
  apply perfect_needs_five in square; lia.
Qed.

Theorem table : the_table.
Proof.
  intros n order. repeat apply conj.
  - intros square ->. now apply none_of_order_two in square.
  - now apply plain_exists.
  - now apply minimal_needs_five.
  - intros. now eapply first_kind, minimal_magic_exists.
  - now apply magic_needs_four.
  - apply magic_exists.
  - now apply minimal_needs_five.
  - apply minimal_magic_exists.
  - now apply perfect_needs_five.
  - apply perfect_exists.
  - now apply variable_needs_four.
  - intros. now eapply no_kinds, magic_generic_exists.
  - now apply variable_needs_four.
  - apply magic_generic_exists.
  - now apply variable_needs_four.
  - apply two_variables_exist.
Qed.

Theorem minimal_perfect : minimal_perfect_squares.
Proof.
  intros n order. split; [intros square | apply minimal_perfect_exists].
  apply (minimal_bidirectional_needs_six n order). revert square. weaken_kinds.
Qed.

Theorem variables : variables_without_limit.
Proof. intros k. eexists. eapply no_kinds, (any_number_of_variables 1 small_of_order_five). Qed.

Theorem other_kinds : the_other_kinds.
Proof.
  intros n order. rewrite <- !perfect_iff_magic_bidirectional by assumption. repeat apply conj.
  - now apply bidirectional_needs_four.
  - apply bidirectional_exists.
  - now apply minimal_bidirectional_needs_six.
  - intros large. generalize (minimal_perfect_exists n large). weaken_kinds.
  - now apply variable_needs_four.
  - apply bidirectional_generic_exists.
  - now apply perfect_needs_five.
  - apply perfect_exists.
  - intros square. apply (minimal_bidirectional_needs_six n order). revert square. weaken_kinds.
  - intros large. generalize (minimal_perfect_exists n large). weaken_kinds.
  - now apply perfect_generic_needs_five.
  - apply perfect_generic_exists.
  - now apply perfect_generic_needs_five.
  - apply perfect_generic_exists.
Qed.

(** One less than [the_most_variables] allows. *)
Theorem closer_bound : a_closer_bound.
Proof. intros n k. apply at_most_2n_minus_5. Qed.

Theorem most_variables : the_most_variables.
Proof.
  intros n order. split; [now apply many_variables_exist|]. intros k ?%closer_bound; [lia | assumption].
Qed.

Theorem concentric_squares : the_concentric_squares.
Proof.
  intros n _. split; [apply Concentric.concentric_needs_five; lia|].
  intros order. now eapply first_kind, Concentric.magic_concentric_exists.
Qed.

Theorem cubes : the_cubes.
Proof.
  intros n order. split.
  - intros [c cube] ->. exact (CubeSmallOrders.no_cube_of_order_two c cube).
  - intros not_two. destruct (le_lt_dec 5 n).
    + now apply CubeConstruction.large_cubes_exist.
    + apply CubeSmallOrders.small_cubes_exist. lia.
Qed.
