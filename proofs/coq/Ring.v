(** A ring of cells around a square, and the conditions under which the larger square is self-descriptive. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Lists Sums Grids.
Import ListNotations.
Open Scope Z_scope.

Lemma sums_to_combine items part rest value part_value rest_value :
  sums_to part part_value -> sums_to rest rest_value ->
  (forall w, weigh w items = weigh w part + weigh w rest) -> value = part_value + rest_value -> sums_to items value.
Proof. intros first second split -> t. rewrite split, first, second. now destruct t. Qed.

(** ** Cores *)

(** The grid without its [depth] outer rings. *)
Definition core (depth : nat) (g : grid) : grid := fun i j => g (depth + i)%nat (depth + j)%nat.

(** Every core of order [min_order] or more is self-descriptive. *)
Definition concentric_down_to (min_order n : nat) (g : grid) :=
  forall depth, (min_order + 2 * depth <= n)%nat -> self_descriptive (n - 2 * depth) (core depth g).

Lemma concentric_of_cores min_order n g :
  (1 <= min_order <= n - 2)%nat -> concentric_down_to min_order n g -> concentric n g.
Proof. intros order cores. split; [lia|]. apply (cores 1%nat). lia. Qed.

Lemma self_descriptive_ext n g g' :
  (forall i j, (i < n)%nat -> (j < n)%nat -> g i j = g' i j) -> self_descriptive n g -> self_descriptive n g'.
Proof.
  intros same. destruct (Nat.eq_dec n 0) as [->|]; [exact id|].
  assert (lines_equal : forall i, (i < n)%nat -> row n g i = row n g' i /\ column n g i = column n g' i).
  { intros i ?. split; apply map_ext_in; intros j ?%in_seq; apply same; lia. }
  assert (cells_equal : cells n g = cells n g').
  { unfold cells. rewrite !flat_map_concat_map. f_equal. apply map_ext_in. intros i ?%in_seq. apply lines_equal. lia. }
  unfold self_descriptive, border. rewrite !every_line. unfold describes_last, describes, frequency.
  destruct (lines_equal (n - 1)%nat) as [<- <-]; [lia|]. rewrite <- cells_equal.
  intros [described values]. split; [|assumption]. intros i inside. destruct (lines_equal i inside) as [<- <-]. auto.
Qed.

Lemma cores_of_core min_order n g depth : (2 * depth <= n)%nat ->
  concentric_down_to min_order n g -> concentric_down_to min_order (n - 2 * depth) (core depth g).
Proof.
  intros inside cores more order. replace (n - 2 * depth - 2 * more)%nat with (n - 2 * (depth + more))%nat by lia.
  generalize (cores (depth + more)%nat ltac:(lia)). apply self_descriptive_ext. intros. unfold core. now rewrite !Nat.add_assoc.
Qed.

(** ** Adding a ring *)

(** [row_pairs] and [column_pairs] have the start and the end that each line of the core gains. *)
Record ring := {
  top_left : entry; top_right : entry; bottom_left : entry; bottom_right : entry;
  row_pairs : list (entry * entry); column_pairs : list (entry * entry) }.

Definition top_row r := top_left r :: map fst (column_pairs r) ++ [top_right r].
Definition bottom_row r := bottom_left r :: map snd (column_pairs r) ++ [bottom_right r].
Definition left_column r := top_left r :: map fst (row_pairs r) ++ [bottom_left r].
Definition right_column r := top_right r :: map snd (row_pairs r) ++ [bottom_right r].
Definition ring_starts r := [top_left r] ++ map fst (row_pairs r ++ column_pairs r).
Definition ring_ends r := [top_right r; bottom_left r; bottom_right r] ++ map snd (row_pairs r ++ column_pairs r).

Definition extend {A} (m : nat) (first : A) (middle : nat -> A) (final : A) (i : nat) : A :=
  match i with O => first | S i => if (i <? m)%nat then middle i else final end.
Definition get_pair (pairs : list (entry * entry)) i := nth i pairs ([], []).

Definition add_ring (m : nat) (r : ring) (g : grid) : grid := extend m
  (extend m (top_left r) (fun j => fst (get_pair (column_pairs r) j)) (top_right r))
  (fun i => extend m (fst (get_pair (row_pairs r) i)) (g i) (snd (get_pair (row_pairs r) i)))
  (extend m (bottom_left r) (fun j => snd (get_pair (column_pairs r) j)) (bottom_right r)).

Lemma map_seq_outer {A} m (f : nat -> A) : map f (seq 0 (S (S m))) = f O :: map (fun i => f (S i)) (seq 0 m) ++ [f (S m)].
Proof. rewrite seq_S, map_app. cbn [seq map]. now rewrite <- seq_shift, map_map. Qed.

Lemma map_seq_equal {A} m (f : nat -> A) first middle final :
  f O = first -> (forall i, (i < m)%nat -> f (S i) = middle i) -> f (S m) = final ->
  map f (seq 0 (S (S m))) = first :: map middle (seq 0 m) ++ [final].
Proof. intros <- same <-. rewrite map_seq_outer. do 2 f_equal. apply map_ext_in. intros i ?%in_seq. apply same. lia. Qed.

Lemma Forall2_nth {A B} (P : A -> B -> Prop) items others default default' i :
  Forall2 P items others -> (i < length items)%nat -> P (nth i items default) (nth i others default').
Proof. intros related. revert i. induction related; intros [|i] inside; cbn in *; auto with arith; lia. Qed.

Lemma Forall2_same_length {A B} (P : A -> B -> Prop) items others : Forall2 P items others -> length others = length items.
Proof. induction 1; cbn; congruence. Qed.

Ltac expand_weights := repeat (rewrite weigh_cons || rewrite weigh_app); change (weigh _ []) with 0.

Section AddRing.
  Variables (m : nat) (r : ring) (g : grid).
  Hypotheses (row_count : length (row_pairs r) = m) (column_count : length (column_pairs r) = m).
  Let n := S (S m).
  Let larger := add_ring m r g.

  Ltac evaluate_cell :=
    intros; unfold larger, add_ring, extend;
    repeat match goal with |- context [(?i <? ?j)%nat] => destruct (Nat.ltb_spec i j); try lia end; reflexivity.

  Lemma core_of_add_ring i j : (i < m)%nat -> (j < m)%nat -> larger (S i) (S j) = g i j.
  Proof. evaluate_cell. Qed.

  Lemma inner_lines i : (i < m)%nat ->
    row n larger (S i) = fst (get_pair (row_pairs r) i) :: row m g i ++ [snd (get_pair (row_pairs r) i)] /\
    column n larger (S i) = fst (get_pair (column_pairs r) i) :: column m g i ++ [snd (get_pair (column_pairs r) i)].
  Proof. split; apply map_seq_equal; evaluate_cell. Qed.

  Lemma outer_lines :
    row n larger 0 = top_row r /\ row n larger (S m) = bottom_row r /\
    column n larger 0 = left_column r /\ column n larger (S m) = right_column r.
  Proof.
    unfold top_row, bottom_row, left_column, right_column.
    rewrite <- !(map_nth_seq _ (row_pairs r) ([], [])), <- !(map_nth_seq _ (column_pairs r) ([], [])).
    rewrite row_count, column_count. repeat split; apply map_seq_equal; evaluate_cell.
  Qed.

  Lemma extended_diagonals :
    map (fun i => larger i i) (seq 0 n) = top_left r :: map (fun i => g i i) (seq 0 m) ++ [bottom_right r] /\
    map (fun i => larger i (n - 1 - i)%nat) (seq 0 n) =
      top_right r :: map (fun i => g i (m - 1 - i)%nat) (seq 0 m) ++ [bottom_left r].
  Proof.
    split; apply map_seq_equal; unfold n; cbn [Nat.sub]; rewrite ?Nat.sub_diag; try evaluate_cell.
    intros i ?. replace (m - i)%nat with (S (m - 1 - i)) by lia. apply core_of_add_ring; lia.
  Qed.

  Lemma weigh_add_ring w : weigh w (cells n larger) = weigh w (cells m g) + weigh w (ring_starts r ++ ring_ends r).
  Proof.
    unfold cells. rewrite !weigh_flat_map. unfold weigh at 1, n. rewrite map_seq_outer. fold n.
    destruct outer_lines as (-> & -> & _).
    rewrite (map_ext_in _ (fun i => weigh w (row m g i) + (w (fst (get_pair (row_pairs r) i)) + w (snd (get_pair (row_pairs r) i))))).
    2: { intros i ?%in_seq. destruct (inner_lines i) as [-> _]; [lia|]. expand_weights. lia. }
    rewrite <- (map_id (_ :: _)). fold (@weigh Z (fun value => value)). change (total (map ?f ?l)) with (weigh f l).
    unfold top_row, bottom_row, ring_starts, ring_ends. rewrite !map_app. expand_weights.
    rewrite (weigh_map (fun value => value)), !weigh_add.
    rewrite <- !(map_nth_seq _ (row_pairs r) ([], [])), row_count, !(weigh_map w _ (seq 0 m)). unfold get_pair. lia.
  Qed.

  Lemma frequency_add_ring e :
    frequency n larger e = (frequency m g e + count (ring_starts r) e + count (ring_ends r) e)%nat.
  Proof. apply Nat2Z.inj. rewrite !Nat2Z.inj_add, !frequency_as_sum, !count_as_sum, weigh_add_ring, weigh_app. lia. Qed.

  Lemma count_border_add_ring e : count (border n larger) e = count (ring_ends r) e.
  Proof.
    unfold border, n. cbn [Nat.sub]. fold n. destruct outer_lines as (_ & -> & _ & ->).
    unfold right_column, bottom_row, ring_ends. rewrite app_comm_cons, removelast_last, map_app.
    apply Nat2Z.inj. rewrite !count_as_sum. expand_weights. lia.
  Qed.

  Lemma cores_of_add_ring min_order :
    self_descriptive n larger -> concentric_down_to min_order m g -> concentric_down_to min_order n larger.
  Proof.
    intros outer cores [|depth] order; [exact outer|]. replace (n - 2 * S depth)%nat with (m - 2 * depth)%nat by lia.
    generalize (cores depth ltac:(lia)). apply self_descriptive_ext. intros i j ? ?. symmetry.
    apply (core_of_add_ring (depth + i) (depth + j)); lia.
  Qed.

  (** A line of the core that ends in [old_end] describes its new end once it gains [pair]. *)
  Definition extends_line (old_end : entry) (pair : entry * entry) :=
    sums_to [fst pair; snd pair] (Z.of_nat (frequency n larger (snd pair)) - Z.of_nat (frequency m g old_end)).

  Lemma extended_line_describes line pair :
    describes_last m g line -> extends_line (last line []) pair -> describes_last n larger (fst pair :: line ++ [snd pair]).
  Proof.
    unfold describes_last. rewrite app_comm_cons, last_last, !describes_iff. intros old gained.
    apply (sums_to_combine _ _ _ _ _ _ old gained); [intros w; expand_weights|]; lia.
  Qed.

  Theorem add_ring_self_descriptive : (0 < m)%nat -> self_descriptive m g ->
    Forall2 extends_line (column m g (m - 1)) (row_pairs r) -> Forall2 extends_line (row m g (m - 1)) (column_pairs r) ->
    Forall (describes_last n larger) [top_row r; bottom_row r; left_column r; right_column r] ->
    NoDup (ring_ends r) -> incl (border m g) (ring_ends r) -> incl (ring_starts r) (ring_ends r) ->
    self_descriptive n larger.
  Proof.
    intros order (described & _ & covered) rows columns outer distinct old_values starts. split; [|split].
    - rewrite every_line in *. rewrite !Forall_cons_iff in outer. destruct outer_lines as (? & ? & ? & ?).
      intros [|i] inside; [intuition congruence|]. destruct (Nat.eq_dec i m) as [->|]; [intuition congruence|].
      assert (inner : (i < m)%nat) by lia. destruct (inner_lines i inner) as [-> ->].
      assert (index : forall f : nat -> entry, f i = nth i (map f (seq 0 m)) (f O)).
      { intros f. now rewrite map_nth, seq_nth. }
      split; (apply extended_line_describes; [now apply described|]); unfold row, column; rewrite last_of_line by lia;
        [rewrite (index (fun i => g i (m - 1)%nat)) | rewrite (index (fun j => g (m - 1)%nat j))];
        (apply Forall2_nth; [assumption | now rewrite map_length, seq_length]).
    - apply (NoDup_count_occ entry_dec). intros e. fold (count (border n larger) e). rewrite count_border_add_ring.
      now apply NoDup_count_occ.
    - intros e occurs%(count_occ_In entry_dec). apply (count_occ_In entry_dec).
      change (frequency n larger e > 0)%nat in occurs. rewrite frequency_add_ring in occurs.
      fold (count (border n larger) e). rewrite count_border_add_ring.
      assert (frequency m g e > 0 \/ count (ring_starts r) e > 0 \/ count (ring_ends r) e > 0)%nat as [old | [new |]] by lia;
        [apply count_occ_In in old | apply count_occ_In in new | assumption]; apply count_occ_In; auto.
  Qed.
End AddRing.
