(** An infinite sequence of rings, each made from the one before. [docs/concentric.md] has a picture.

    The cells near the corners move away from 0 by 2 at each ring, and the other cells are copied. So the number of
    times that a ring holds a value is the number of times that the previous ring holds the value's predecessor.
    That reduces every fact about counts to the first ring. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Sums Grids Vectors Ring.
Import ListNotations.
Open Scope Z_scope.

(** ** Shifting an entry *)

(** The change from one ring to the next. Entries with a variable stay, and so do 0, 1 and 2. *)
Definition slope (e : entry) : Z :=
  match e with
  | [] => 0
  | constant :: rest => if is_zero rest then if 2 <? constant then 2 else if constant <? 0 then -2 else 0 else 0
  end.

Definition shift (k : nat) (e : entry) : entry :=
  match e with [] => [] | constant :: rest => constant + Z.of_nat k * slope e :: rest end.
Definition shift_pair k (pair : entry * entry) := (shift k (fst pair), shift k (snd pair)).

Ltac compare_constants :=
  repeat match goal with
  | |- context [is_zero ?rest] => destruct (is_zero rest) eqn:?
  | |- context [?a <? ?b] => lazymatch a with context [if _ then _ else _] => fail | _ =>
      lazymatch b with context [if _ then _ else _] => fail | _ => destruct (Z.ltb_spec a b); try lia end end
  end.

Lemma slope_shift k e : slope (shift k e) = slope e.
Proof. destruct e; [reflexivity|]. cbn [shift slope]. compare_constants; reflexivity. Qed.

Lemma shift_zero e : shift 0 e = e.
Proof. destruct e; [reflexivity|]. cbn [shift]. f_equal. lia. Qed.

Lemma shift_shift j k e : shift j (shift k e) = shift (j + k) e.
Proof.
  pose proof (slope_shift k e) as same. destruct e; [reflexivity|]. cbn [shift] in *. rewrite same. f_equal. lia.
Qed.

Lemma shift_fixed k e : slope e = 0 -> shift k e = e.
Proof. intros fixed. destruct e; [reflexivity|]. cbn [shift]. f_equal. lia. Qed.

Lemma coefficient_shift t k e : coefficient t (shift k e) = coefficient t e + target t (Z.of_nat k * slope e).
Proof. destruct e, t; cbn [shift coefficient nth target]; cbn [slope]; lia. Qed.

Lemma weigh_shift t k items :
  weigh (coefficient t) (map (shift k) items) = weigh (coefficient t) items + target t (Z.of_nat k * weigh slope items).
Proof.
  induction items as [|e rest IH]; [destruct t; cbn; lia|]. cbn [map].
  rewrite !weigh_cons, coefficient_shift, IH. destruct t; cbn [target]; lia.
Qed.

Lemma sums_to_shift k items value expected :
  sums_to items value -> expected = value + Z.of_nat k * weigh slope items -> sums_to (map (shift k) items) expected.
Proof. intros sums -> t. rewrite weigh_shift, sums. now destruct t. Qed.

(** ** The sequence *)

(** The pairs of all rows or all columns. [front] and [back] are shifted. So are [front_seam] and [back_seam], which
    also leave a copy in [middle]. *)
Record side := {
  front : list (entry * entry); front_seam : entry * entry;
  middle : list (entry * entry);
  back_seam : entry * entry; back : list (entry * entry) }.

Fixpoint middle_at (s : side) (k : nat) :=
  match k with
  | O => middle s
  | S k => shift_pair k (front_seam s) :: middle_at s k ++ [shift_pair k (back_seam s)]
  end.
Definition pairs_at s k :=
  map (shift_pair k) (front s ++ [front_seam s]) ++ middle_at s k ++ map (shift_pair k) (back_seam s :: back s).
Definition seams s := [front_seam s; back_seam s].
Definition window s := front s ++ seams s ++ back s.

(** A square, and its outer ring split into parts. *)
Record seed := { seed_order : nat; seed_square : grid; row_side : side; column_side : side }.

Definition ring_at (d : seed) (k : nat) : ring :=
  let corner i j := shift k (seed_square d i j) in let final := (seed_order d - 1)%nat in {|
    top_left := corner O O; top_right := corner O final; bottom_left := corner final O; bottom_right := corner final final;
    row_pairs := pairs_at (row_side d) k; column_pairs := pairs_at (column_side d) k |}.

Definition order_at d k := (2 * k + seed_order d)%nat.
Fixpoint square_at (d : seed) (k : nat) : grid :=
  match k with O => seed_square d | S j => add_ring (order_at d j) (ring_at d k) (square_at d j) end.

Lemma order_at_succ d k : order_at d (S k) = S (S (order_at d k)).
Proof. unfold order_at. lia. Qed.

Lemma length_pairs_at s k : length (pairs_at s k) = (2 * k + length (pairs_at s 0))%nat.
Proof.
  unfold pairs_at. rewrite !app_length, !map_length. enough (length (middle_at s k) = 2 * k + length (middle_at s 0))%nat by lia.
  induction k; [reflexivity|]. cbn [middle_at length] in *. rewrite app_length. cbn [length]. lia.
Qed.

(** The starts or the ends of some pairs, with some corners. *)
Section Selection.
  Variables (select : entry * entry -> entry) (corners : list entry) (sides : list side).
  Hypothesis select_shift : forall k pair, select (shift_pair k pair) = shift k (select pair).

  Definition selected k := map (shift k) corners ++ map select (flat_map (fun s => pairs_at s k) sides).
  Definition shifted_cells := corners ++ map select (flat_map window sides).
  Definition seam_cells := map select (flat_map seams sides).

  Lemma weigh_selected_succ w k :
    weigh w (selected (S k)) = weigh w (selected k) + weigh w (map (shift k) seam_cells) +
      weigh w (map (shift (S k)) shifted_cells) - weigh w (map (shift k) shifted_cells).
  Proof.
    unfold selected, shifted_cells, seam_cells. rewrite !map_app, !weigh_app, !weigh_map.
    assert (commute : forall k pairs,
      weigh (fun pair => w (select pair)) (map (shift_pair k) pairs) = weigh (fun pair => w (shift k (select pair))) pairs).
    { intros. rewrite weigh_map. apply weigh_ext. intros. now rewrite select_shift. }
    induction sides as [|s rest IH]; [cbn; lia|]. cbn [flat_map]. rewrite !(weigh_app _ _ (flat_map _ rest)).
    unfold pairs_at at 1 3, window at 1 3, seams at 1 3 4. cbn [middle_at].
    rewrite !weigh_app, !commute. expand_weights. rewrite !select_shift. lia.
  Qed.

  (** The sum changes by the same amount at every ring. *)
  Lemma sums_to_selected value seam_value k :
    sums_to (selected 0) value -> sums_to seam_cells seam_value -> weigh slope seam_cells = 0 ->
    sums_to (selected k) (value + Z.of_nat k * (seam_value + weigh slope shifted_cells)).
  Proof.
    intros first seam balanced t. induction k as [|k IH]; [rewrite first; f_equal; lia|].
    rewrite weigh_selected_succ, !weigh_shift, IH, seam, balanced. destruct t; cbn [target]; lia.
  Qed.
End Selection.

(** ** Predecessors *)

Section Predecessor.
  (** Constants above [4 + margin] in absolute value are large. *)
  Variable margin : nat.

  Definition is_large (e : entry) :=
    match e with [] => false | constant :: rest => is_zero rest && (4 + Z.of_nat margin <? Z.abs constant) end.
  Definition is_steady e := is_large e || (slope e =? 0).
  Definition predecessor (e : entry) : entry :=
    match e with [] => [] | constant :: rest => if is_large e then constant - slope e :: rest else e end.

  Lemma large_shift k e : is_large e = true -> is_large (shift k e) = true.
  Proof. destruct e; [easy|]. cbn [shift is_large slope]. compare_constants; easy. Qed.

  Lemma steady_shift k e : is_steady e = true -> is_steady (shift k e) = true.
  Proof. unfold is_steady. rewrite slope_shift, !orb_true_iff. intuition auto using large_shift. Qed.

  Lemma length_predecessor e : length (predecessor e) = length e.
  Proof. destruct e; [reflexivity|]. unfold predecessor. now destruct (is_large _). Qed.

  Lemma predecessor_cases e : predecessor e = e /\ is_large e = false \/ shift 1 (predecessor e) = e /\ slope (predecessor e) <> 0.
  Proof.
    destruct e as [|constant rest]; [auto|]. unfold predecessor. destruct (is_large _) eqn:large; [right | auto].
    revert large. cbn [is_large shift slope]. compare_constants; try easy; (split; [f_equal|]; lia).
  Qed.

  Lemma predecessor_shift k e : is_steady e = true -> predecessor (shift (S k) e) = shift k e.
  Proof.
    destruct e as [|constant rest]; [reflexivity|]. unfold is_steady. cbn [predecessor is_large shift slope].
    compare_constants; cbn; intros; try easy; f_equal; lia.
  Qed.

  Lemma shift_to_predecessor k e v : is_steady e = true -> shift (S k) e = v <-> shift k e = predecessor v.
  Proof.
    intros steady. split; [intros <-; now rewrite predecessor_shift|]. intros same.
    change (S k) with (1 + k)%nat. rewrite <- shift_shift, same.
    destruct (predecessor_cases v) as [[equal small] | [? _]]; [|assumption]. rewrite equal in *. apply shift_fixed.
    apply (steady_shift k) in steady. unfold is_steady in steady. rewrite same, small in steady. now apply Z.eqb_eq.
  Qed.

  Lemma count_shifted k items v : forallb is_steady items = true ->
    weigh (is v) (map (shift (S k)) items) = weigh (is (predecessor v)) (map (shift k) items).
  Proof.
    rewrite forallb_forall, !weigh_map. intros steady. apply weigh_ext. intros e inside%steady.
    pose proof (shift_to_predecessor k e v inside). unfold is. do 2 destruct (entry_dec _ _); tauto.
  Qed.

  (** Whether [later] holds each value that passes [guard] as often as [earlier] holds its predecessor. *)
  Definition check_counts (guard : entry -> bool) (earlier later : list entry) :=
    forallb (fun v => (count later v =? count earlier (predecessor v))%nat)
      (filter guard (later ++ earlier ++ map (shift 1) earlier)).

  Lemma check_counts_sound guard earlier later v :
    check_counts guard earlier later = true -> guard v = true -> count later v = count earlier (predecessor v).
  Proof.
    unfold check_counts. rewrite forallb_forall. intros equal guarded.
    destruct (in_dec entry_dec v (later ++ earlier ++ map (shift 1) earlier)) as [|absent].
    - now apply Nat.eqb_eq, equal, filter_In.
    - rewrite !in_app_iff in absent. unfold count. rewrite !(proj1 (count_occ_not_In _ _ _)); [reflexivity | | tauto].
      intros inside. apply absent. destruct (predecessor_cases v) as [[<- _] | [<- _]]; auto using in_map.
  Qed.

  Definition check_selection select corners sides :=
    forallb is_steady (shifted_cells select corners sides) && forallb is_steady (seam_cells select sides) &&
    check_counts (fun _ => true) (selected select corners sides 0) (selected select corners sides 1).

  Theorem count_selected_succ select corners sides :
    (forall k pair, select (shift_pair k pair) = shift k (select pair)) -> check_selection select corners sides = true ->
    forall k v, count (selected select corners sides (S k)) v = count (selected select corners sides k) (predecessor v).
  Proof.
    intros commutes [[window_steady seams_steady]%andb_prop first]%andb_prop k v.
    induction k as [|k IH]; [now apply (check_counts_sound _ _ _ _ first)|].
    apply (f_equal Z.of_nat) in IH. apply Nat2Z.inj. rewrite !count_as_sum in *.
    rewrite (weigh_selected_succ _ _ _ commutes _ (S k)), IH, (weigh_selected_succ _ _ _ commutes _ k).
    now rewrite !(count_shifted _ _ v).
  Qed.
End Predecessor.
