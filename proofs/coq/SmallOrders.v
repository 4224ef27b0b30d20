(** The nones of orders 1 to 4 that [Patterns] settles. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Sums Grids Vectors Lattice Patterns.
Import ListNotations.
Open Scope nat_scope.

(** ** A square as a puzzle *)

Definition cell_of n (g : grid) (c : nat) := g (c / n) (c mod n).
Definition run n first step := map (fun i => first + i * step) (seq 0 n).
Definition numbered_lines n := map (fun i => run n (i * n) 1) (seq 0 n) ++ map (fun j => run n j n) (seq 0 n).
Definition numbered_border n := removelast (run n (n - 1) n) ++ run n ((n - 1) * n) 1.
Definition to_last (line : list nat) := (line, last line 0).
Definition to_first (line : list nat) := (line, hd 0 line).
Definition diagonal n := run n 0 (n + 1).
Definition antidiagonal n := run n (n - 1) (n - 1).

Definition puzzle_of n more_rules twins :=
  {| size := n * n; listed := numbered_border n; rules := map to_last (numbered_lines n) ++ more_rules; twins :=
    twins |}.

Definition follows n g (rule : list nat * nat) := describes n g (map (cell_of n g) (fst rule)) (cell_of n g (snd rule)).
Definition as_frequent n g (twin : nat * nat) :=
  snd twin < 2 * n - 1 /\ frequency n g (cell_of n g (fst twin)) = frequency n g (nth (snd twin) (border n g) []).

(** At each of these orders, both sides compute to the same lists. *)
Lemma numbering n g : 1 <= n <= 4 ->
  map (cell_of n g) (seq 0 (n * n)) = cells n g /\ map (cell_of n g) (numbered_border n) = border n g /\
  length (numbered_border n) = 2 * n - 1 /\
  (Forall (describes_last n g) (lines n g) -> Forall (follows n g) (map to_last (numbered_lines n))).
Proof.
  intros order. assert (n = 1 \/ n = 2 \/ n = 3 \/ n = 4) as [-> | [-> | [-> | ->]]] by lia;
    (repeat split; try reflexivity); intros described;
    repeat (apply Forall_cons_iff in described as [first described]; apply Forall_cons; [exact first | clear first]);
      constructor.
Qed.

Definition is_inside p := forallb (fun rule => forallb (fun c => c <? size p) (snd rule :: fst rule)) (rules p).

Theorem square_is_met n k g more_rules twins is_harmless : let p := puzzle_of n more_rules twins in
  has_variables n g k -> self_descriptive n g -> Forall (follows n g) more_rules -> Forall (as_frequent n g) twins ->
  1 <= n <= 4 -> is_inside p && search p is_harmless = true ->
  exists L, is_harmless L = true /\ forall t times, holds L (member p (cell_of n g) t times).
Proof.
  intros p [lengths _] (described & distinct & covered) more alike order [inside searched]%andb_prop.
  destruct (numbering n g order) as (same_cells & same_border & labels & lines_follow).
  apply (search_sound p is_harmless _ (S k)); [|assumption].
  split; cbn [p puzzle_of size listed Patterns.twins]; rewrite ?same_cells, ?same_border, ?labels; try assumption.
  - auto using border_in_cells with zarith.
  - apply Forall_forall. intros rule all%(proj1 (forallb_forall _ _) inside).
    apply Forall_forall. intros c ?%(proj1 (forallb_forall _ _) all)%Nat.ltb_lt. assumption.
  - apply (Forall_impl _ (P := follows n g)); [intros rule; apply describes_iff | apply Forall_app; auto].
Qed.

Corollary no_square n k g more_rules twins : let p := puzzle_of n more_rules twins in
  has_variables n g k -> self_descriptive n g -> Forall (follows n g) more_rules -> Forall (as_frequent n g) twins ->
  1 <= n <= 4 -> is_inside p && search p (fun _ => false) = true -> False.
Proof. intros. now edestruct (square_is_met n k g more_rules twins (fun _ => false)) as (? & ? & _); eauto. Qed.

(** The kernel runs the search once, at [Qed]. *)
Ltac run_search := match goal with |- _ = true => vm_cast_no_check (eq_refl true) end.

(** ** The nones *)

Theorem none_of_order_two k kinds : ~ exists_square 2 k kinds.
Proof. intros (g & variables & rules & _). apply (no_square 2 k g [] []); auto. Qed.

Theorem no_magic_of_order_three k : ~ exists_square 3 k [magic].
Proof.
  intros (g & variables & rules & [main [anti _]%Forall_cons_iff]%Forall_inv%Forall_cons_iff).
  destruct main, anti;
    [ apply (no_square 3 k g [to_first (diagonal 3); to_first (antidiagonal 3)] [])
    | apply (no_square 3 k g [to_first (diagonal 3); to_last (antidiagonal 3)] [])
    | apply (no_square 3 k g [to_last (diagonal 3); to_first (antidiagonal 3)] [])
    | apply (no_square 3 k g [to_last (diagonal 3); to_last (antidiagonal 3)] []) ];
    try assumption; try lia; try run_search; repeat apply Forall_cons; try apply Forall_nil; assumption.
Qed.

Theorem no_bidirectional_of_order_three k : ~ exists_square 3 k [bidirectional].
Proof.
  intros (g & variables & rules & both_ways%Forall_inv).
  repeat (apply Forall_cons_iff in both_ways as [? both_ways]).
  apply (no_square 3 k g (map to_first (numbered_lines 3)) []);
    [assumption | assumption | | constructor | lia | run_search].
  repeat apply Forall_cons; try apply Forall_nil; assumption.
Qed.

(** The first cells of the rows and of the columns, each with the label of its line's last cell. *)
Definition first_cells := [(0, 0); (4, 1); (8, 2); (12, 6); (0, 3); (1, 4); (2, 5); (3, 6); (0, 6)].

Theorem no_perfect_of_order_four k : ~ exists_square 4 k [perfect].
Proof.
  intros (g & variables & rules & both%Forall_inv).
  repeat (apply Forall_cons_iff in both as [[? ?] both]).
  apply (no_square 4 k g [to_last (diagonal 4); to_last (antidiagonal 4)] first_cells);
    [assumption | assumption | | | lia | run_search];
    repeat apply Forall_cons; try apply Forall_nil; try assumption; (split; [cbn; lia|]); apply Nat2Z.inj;
    match goal with first : describes_first _ _ ?line, last : describes_last _ _ ?line |- _ =>
      exact (eq_trans (eq_sym (proj1 first)) (proj1 last)) end.
Qed.

(** Up to order 3, each pattern has at most one solution. *)
Lemma isolated n k g twins is_harmless : let p := puzzle_of n [] twins in
  has_variables n g k -> self_descriptive n g -> Forall (as_frequent n g) twins -> 1 <= n <= 3 ->
  is_inside p && search p (fun L => is_point L && is_harmless (fst L)) = true ->
  exists constants, is_harmless constants = true /\
    forall l t, coefficient t (nth l (border n g) []) = target t (coefficient l constants).
Proof.
  intros p variables rules alike order searched.
  edestruct (square_is_met n k g [] twins) as (L & [point harmless]%andb_prop & members); [.. | exact searched |];
    auto with zarith.
  exists (fst L). split; [assumption|]. intros l t.
  generalize (is_point_sound _ _ l point (members (pred t) 0%Z)), (is_point_sound _ _ l point (members (pred t) 1%Z)).
  unfold member, value, at_. cbn [listed puzzle_of]. rewrite (proj1 (proj2 (numbering n g ltac:(lia)))).
  destruct t; cbn [pred target]; lia.
Qed.

Theorem no_variable_below_order_four n k kinds : 1 <= n <= 3 -> ~ exists_square n (S k) kinds.
Proof.
  intros order (g & variables & rules & _).
  destruct (isolated n _ g [] (fun _ => true) variables rules (Forall_nil _) order) as (constants & _ & fixed).
  { assert (n = 1 \/ n = 2 \/ n = 3) as [-> | [-> | ->]] by lia; run_search. }
  enough (1 = 0)%Z by lia. apply (proj2 variables (fun _ => 1%Z)) with (t := 0); [|lia].
  apply Forall_forall. intros e (l & _ & <-)%rules%(In_nth _ _ []). apply weigh_zero. intros t _. now rewrite fixed.
Qed.

Theorem no_minimal_of_order_three : ~ exists_square 3 0 [minimal].
Proof.
  intros (g & variables & rules & values%Forall_inv).
  destruct (isolated 3 0 g [] (fun v => existsb (fun l => 3 <=? Z.abs (coefficient l v))%Z (seq 0 5)) variables rules)
    as (constants & (l & ?%in_seq & large%Z.leb_le)%existsb_exists & fixed); [constructor | lia | run_search|].
  assert (held : In (nth l (border 3 g) []) (cells 3 g)) by (apply border_in_cells, nth_In; cbn; lia).
  pose proof (proj1 (Forall_forall _ _) (proj1 variables) _ held) as single. specialize (fixed l 0).
  destruct (nth l (border 3 g) []) as [|v [|]]; try discriminate. apply values in held. cbn in fixed. lia.
Qed.

(** The centre would be 1, but in no square of order 3 is the centre as frequent as a border entry that is 1. *)
Theorem no_concentric_of_order_three k : ~ exists_square 3 k [concentric].
Proof.
  intros (g & variables & rules & (_ & [centre _]%Forall_inv & _)%Forall_inv).
  assert (is_one : coefficient 0 (g 1 1) = 1%Z).
  { revert centre. cbn -[list_eq_dec coefficient]. destruct (list_eq_dec _ _ _); [lia | easy]. }
  assert (In (g 1 1) (border 3 g)) as (l & label & same)%(In_nth _ _ []) by (apply rules, cell_in_cells; lia).
  change (l < 5) in label.
  destruct (isolated 3 k g [(4, l)] (fun v => negb (coefficient l v =? 1)%Z) variables rules) as (constants & not_one & fixed).
  - repeat apply Forall_cons; [|constructor]. split; [exact label | exact (f_equal (frequency 3 g) (eq_sym same))].
  - lia.
  - assert (l = 0 \/ l = 1 \/ l = 2 \/ l = 3 \/ l = 4) as [-> | [-> | [-> | [-> | ->]]]] by lia; run_search.
  - apply negb_true_iff, Z.eqb_neq in not_one. apply not_one. rewrite <- is_one, <- same. symmetry. apply (fixed l 0).
Qed.

Theorem no_concentric_of_order_four : ~ exists_square 4 0 [concentric].
Proof.
  intros (g & [lengths _] & _ & (_ & rules)%Forall_inv). apply (none_of_order_two 0 []).
  exists (fun i j => g (S i) (S j)). repeat split; try apply rules; [|lia | constructor].
  revert lengths. apply incl_Forall. intros e (i & j & ? & ->)%in_cells. apply cell_in_cells; lia.
Qed.
