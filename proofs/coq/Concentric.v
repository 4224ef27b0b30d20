(** Concentric squares at every order: stored squares up to order 11, and rings around three seeds from there on. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Grids Checker Squares SmallOrders Ring RingSequence RingGrowth Substitution.
Import ListNotations.
Open Scope nat_scope.

(** ** From stored rows to a sequence *)

(** Three pairs at each end are shifted. *)
Definition split_side (pairs : list (entry * entry)) := let pair_count := length pairs in {|
  front := firstn 2 pairs; front_seam := get_pair pairs 2;
  middle := firstn (pair_count - 6) (skipn 3 pairs);
  back_seam := get_pair pairs (pair_count - 3); back := skipn (pair_count - 2) pairs |}.

Definition make_seed (rows : list (list entry)) := let n := length rows in let g := grid_of rows in {|
  seed_order := n; seed_square := g;
  row_side := split_side (map (fun i => (g i 0, g i (n - 1))) (seq 1 (n - 2)));
  column_side := split_side (map (fun j => (g 0 j, g (n - 1) j)) (seq 1 (n - 2))) |}.

(** The frequencies of the large values are periodic only after a few rings, so the proof starts there. *)
Definition advance_seed rows ring_count :=
  let d := make_seed rows in let n := order_at d ring_count in make_seed (map (row n (square_at d ring_count)) (seq 0 n)).

Definition list_depths min_order n := filter (fun depth => min_order + 2 * depth <=? n) (seq 0 (S n)).

Lemma all_depths_pass test min_order n depth :
  forallb test (list_depths min_order n) = true -> min_order + 2 * depth <= n -> test depth = true.
Proof. rewrite forallb_forall. intros passed ?. apply passed, filter_In. rewrite in_seq, Nat.leb_le. lia. Qed.

(** The cores of the seed are the squares from [first_order] up to its own order. *)
Definition check_seed margin min_order first_order (is_magic : bool) d := let n := seed_order d in let g := seed_square d in
  check_values margin d && forallb (check_settled_pair margin d) (settled_pairs d) && check_lines margin d &&
  forallb (fun e => length e =? 2) (ring_ends (ring_at d 0)) && (if is_magic then check_diagonals margin d else true) &&
  forallb (fun depth => check_rules (n - 2 * depth) (core depth g)) (list_depths min_order n) &&
  forallb (fun depth => check_variables (n - 2 * depth) (core depth g) 1 &&
    if is_magic then check_property (n - 2 * depth) (core depth g) Magic else true) (list_depths first_order n) &&
  (min_order <=? first_order) && (first_order <=? n) && (n mod 2 =? first_order mod 2).

Theorem squares_from_seed margin min_order first_order is_magic d : check_seed margin min_order first_order is_magic d = true ->
  forall n, first_order <= n -> n mod 2 = first_order mod 2 ->
  exists_square n 1 (concentric_down_to min_order :: if is_magic then [magic] else []).
Proof.
  unfold check_seed. rewrite !andb_true_iff, !Nat.leb_le, Nat.eqb_eq.
  intros [[[[[[[[[values settled] lines] lengths] diagonals] rules] kinds] min_first] first_seed] seed_parity] n order parity.
  assert (cores : concentric_down_to min_order (seed_order d) (seed_square d)).
  { intros depth inside. exact (check_rules_sound _ _ (all_depths_pass _ _ _ _ rules inside)). }
  assert (core_kinds := fun depth inside => andb_prop _ _ (all_depths_pass _ _ _ depth kinds inside)).
  pose proof (Nat.div_mod_eq n 2). pose proof (Nat.div_mod_eq (seed_order d) 2).
  destruct (le_lt_dec n (seed_order d)).
  - set (depth := seed_order d / 2 - n / 2). replace n with (seed_order d - 2 * depth) by lia.
    destruct (core_kinds depth) as [variables%check_variables_sound diagonal]; [lia|].
    exists (core depth (seed_square d)). split; [assumption|]. split; [apply cores; lia|].
    constructor; [apply cores_of_core; [lia | assumption]|].
    destruct is_magic; [|constructor]. constructor; [exact (check_property_sound _ _ Magic diagonal) | constructor].
  - set (k := n / 2 - seed_order d / 2 - 1). replace n with (order_at d (S k)) by (unfold order_at; lia).
    destruct (core_kinds 0) as [variables%check_variables_sound _]; [lia|]. pose proof (cores 0 ltac:(lia)) as first.
    rewrite Nat.sub_0_r in variables, first. exists (square_at d (S k)). split; [|split; [|constructor]].
    + apply (square_variables margin); try assumption. revert lengths. apply all_pass. intros e. apply Nat.eqb_eq.
    + now apply (square_self_descriptive margin).
    + now apply (square_concentric margin).
    + destruct is_magic; [|constructor]. constructor; [now apply (square_magic margin) | constructor].
Qed.

(** ** The theorems *)

Lemma parity_cases n : n mod 2 = 0 \/ n mod 2 = 1.
Proof. pose proof (Nat.mod_upper_bound n 2). lia. Qed.

(** Magic, with a variable, and every core of order 10 or more is self-descriptive. *)
Theorem nested_magic_generic_exists n : 10 <= n -> exists_square n 1 [concentric_down_to 10; magic].
Proof.
  intros order. destruct (parity_cases n) as [parity | parity].
  - apply (squares_from_seed 3 10 10 true (advance_seed even_seed 2)); [run_search | assumption ..].
  - apply (squares_from_seed 4 10 11 true (advance_seed odd_seed 4)); [run_search | | assumption].
    destruct (Nat.eq_dec n 10) as [->|]; [discriminate | lia].
Qed.

(** At odd orders every core is self-descriptive, down to order 3. No square has a core of order 1 or 2. *)
Theorem fully_nested_generic_exists n : 9 <= n -> n mod 2 = 1 -> exists_square n 1 [concentric_down_to 3].
Proof. apply (squares_from_seed 8 3 9 false (advance_seed nested_seed 3)). run_search. Qed.

Theorem fully_nested_exists n : 5 <= n -> n mod 2 = 1 -> exists_square n 0 [concentric_down_to 3].
Proof.
  intros order parity. assert (larger : exists_square (n + 2 * 2) 0 [concentric_down_to 3]).
  { apply square_without_variable; [lia | | apply fully_nested_generic_exists; [lia | now rewrite Nat.mod_add]].
    constructor; [|constructor]. intros x g. apply substituted_cores. lia. }
  destruct larger as (g & [lengths _] & _ & cores%Forall_inv). rewrite <- (Nat.add_sub n (2 * 2)). exists (core 2 g).
  split; [split; [|lia] | split; [apply cores; lia | constructor; [apply cores_of_core; [lia | assumption] | constructor]]].
  revert lengths. apply incl_Forall. intros e (i & j & ? & ->)%in_cells. unfold core. apply cell_in_cells; lia.
Qed.

Ltac check_stored properties first order_count := apply (among_sound squares _ properties first order_count); [run_search | lia].

Theorem magic_concentric_generic_exists n : 6 <= n -> exists_square n 1 [concentric; magic].
Proof.
  intros order. destruct (le_lt_dec 12 n); [|check_stored [Concentric; Magic] 6 6].
  generalize (nested_magic_generic_exists n ltac:(lia)). apply fewer_kinds.
  intros g [cores ?]%Forall_cons_iff. constructor; [|assumption]. apply (concentric_of_cores 10); [lia | assumption].
Qed.

Theorem concentric_generic_exists n : 5 <= n -> exists_square n 1 [concentric].
Proof.
  intros order. destruct (le_lt_dec 6 n) as [large|]; [|check_stored [Concentric] 5 1].
  generalize (magic_concentric_generic_exists n large). apply fewer_kinds. inversion 1. auto.
Qed.

Theorem magic_concentric_exists n : 5 <= n -> exists_square n 0 [concentric; magic].
Proof.
  intros order. destruct (le_lt_dec 6 n) as [large|]; [|check_stored [Concentric; Magic] 5 1].
  apply square_without_variable; [lia | | now apply magic_concentric_generic_exists].
  repeat apply Forall_cons; [apply concentric_survives | intros x g; apply substituted_magic; lia | constructor].
Qed.

Theorem concentric_needs_five n k kinds : k <= 1 -> exists_square n k (concentric :: kinds) -> 5 <= n.
Proof.
  intros variable_count with_kinds.
  assert (square : exists_square n k [concentric]) by (revert with_kinds; apply fewer_kinds; inversion 1; auto).
  assert (3 <= n) by now destruct square as (g & _ & _ & [? _]%Forall_inv).
  destruct (Nat.eq_dec n 3) as [->|]; [now apply no_concentric_of_order_three in square|].
  destruct (Nat.eq_dec n 4) as [->|]; [destruct no_concentric_of_order_four | lia].
  destruct k as [|[|]]; [assumption | | lia]. apply square_without_variable; auto using concentric_survives.
Qed.
