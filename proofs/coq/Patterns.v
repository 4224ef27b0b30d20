(** A program that goes through every pattern of equal cells, proved to meet that of any square.

    A label is a place on the border. A pattern gives each cell the label of its entry. With the frequencies it makes
    the rules linear equations in the values of the labels, which [Lattice] solves. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Sums Grids Vectors Lattice.
Import ListNotations.
Open Scope nat_scope.

(** ** Enumeration *)

(** Whether [test] passes every list of so many numbers with this sum. *)
Fixpoint every_split (parts whole : nat) (test : list nat -> bool) : bool :=
  match parts with
  | O => if whole =? 0 then test [] else true
  | S fewer => forallb (fun first => every_split fewer (whole - first) (fun rest => test (first :: rest))) (seq 1 whole)
  end.

Lemma every_split_sound numbers test : Forall (lt 0) numbers ->
  every_split (length numbers) (list_sum numbers) test = true -> test numbers = true.
Proof.
  intros positive. revert test. induction positive as [|first rest ? _ IH]; intros test; [easy|].
  cbn [length every_split]. rewrite forallb_forall. intros all. apply (IH (fun rest => test (first :: rest))).
  simpl list_sum in all. specialize (all first ltac:(apply in_seq; lia)). now rewrite Nat.add_comm, Nat.add_sub in all.
Qed.

(** Whether [test] passes every way to put one choice from each list before [chosen], the first list's nearest,
    that uses no label more often than the table says. *)
Fixpoint every_choice (table : list nat) (choices : list (list nat)) (test : list nat -> bool) (chosen : list nat) :=
  match choices with
  | [] => test chosen
  | labels :: rest => forallb (fun l =>
      if count_occ Nat.eq_dec chosen l <? nth l table 0 then every_choice table rest test (l :: chosen) else true)
        labels
  end.

Lemma every_choice_sound table test (choices : nat -> list nat) (label : nat -> nat) places chosen :
  (forall c, In c places -> In (label c) (choices c)) ->
  (forall l, count_occ Nat.eq_dec (map label places ++ chosen) l <= nth l table 0) ->
  every_choice table (map choices (rev places)) test chosen = true -> test (map label places ++ chosen) = true.
Proof.
  revert chosen. induction places as [|c places IH] using rev_ind; intros chosen allowed stocked; [easy|].
  rewrite map_app, <- app_assoc in *. rewrite rev_unit. cbn [map every_choice app] in *. rewrite forallb_forall.
  intros all.
  apply IH; [auto with datatypes | assumption|]. specialize (all (label c) ltac:(auto with datatypes)).
  specialize (stocked (label c)). rewrite count_occ_app, count_occ_cons_eq in stocked by reflexivity.
  destruct (Nat.ltb_spec (count_occ Nat.eq_dec chosen (label c)) (nth (label c) table 0)); [assumption | lia].
Qed.

(** ** Rules about cells, which are numbered row by row *)

Record puzzle := {
  size : nat;
  (** The cells of the border. *)
  listed : list nat;
  (** Lines, each with a cell that it describes. *)
  rules : list (list nat * nat);
  (** Cells whose entries are as frequent as those of the labels beside them. They only shorten the search. *)
  twins : list (nat * nat);
}.

Section Search.
  Variables (p : puzzle) (is_harmless : lattice -> bool).
  Let labels := length (listed p).

  Definition may_hold (table : list nat) (c l : nat) :=
    forallb (fun m => negb (nth m (listed p) 0 =? c) || (l =? m)) (seq 0 labels) &&
    forallb (fun twin => negb (fst twin =? c) || (nth l table 0 =? nth (snd twin) table 0)) (twins p).

  Definition equations (table pattern : list nat) : list equation :=
    map (fun rule => (map (fun c => nth c pattern 0) (fst rule),
      Z.of_nat (nth (nth (snd rule) pattern 0) table 0))) (rules p).

  Definition has_tie (L : lattice) := existsb (fun l => existsb (ties L l) (seq 0 l)) (seq 0 labels).

  Definition is_dismissed table pattern :=
    match solve labels (equations table pattern) with None => true | Some L => has_tie L || is_harmless L end.

  (** Whether each pattern has no solution with different values, or only a harmless lattice of them. *)
  Definition search : bool :=
    every_split labels (size p) (fun table =>
      let choices := map (fun c => filter (may_hold table c) (seq 0 labels)) (rev (seq 0 (size p))) in
      if existsb (fun own => length own =? 0) choices then true else every_choice table choices (is_dismissed table)
        []).

  (** ** Any square is met *)

  Variables (cell : nat -> entry) (width : nat).
  Let all := map cell (seq 0 (size p)).
  Let values := map cell (listed p).
  Definition value (t : nat) : point := fun l => coefficient t (nth l values []).

  Record obeyed : Prop := {
    one_width : Forall (fun e => length e = width) all;
    all_listed : NoDup values /\ incl all values /\ incl values all;
    within : Forall (fun rule => Forall (fun c => c < size p) (snd rule :: fst rule)) (rules p);
    described : Forall (fun rule => forall t, weigh (coefficient t) (map cell (fst rule)) =
                                              target t (Z.of_nat (count all (cell (snd rule))))) (rules p);
    equally_frequent : Forall (fun twin => snd twin < labels /\
                                           count all (cell (fst twin)) = count all (nth (snd twin) values [])) (twins
                                             p);
  }.
  Hypothesis obeys : obeyed.

  Fixpoint index (e : entry) (items : list entry) : nat :=
    match items with [] => 0 | first :: rest => if entry_dec first e then 0 else S (index e rest) end.
  Let label c := index (cell c) values.
  Let table := map (count all) values.
  Let pattern := map label (seq 0 (size p)).

  Lemma labels_are_values : length values = labels.
  Proof. apply map_length. Qed.

  Lemma label_names c : c < size p -> label c < labels /\ nth (label c) values [] = cell c.
  Proof.
    intros inside. rewrite <- labels_are_values. unfold label.
    assert (is_listed : In (cell c) values) by (apply obeys, in_map, in_seq; lia).
    revert is_listed. generalize values. intros items. induction items as [|first rest IH]; [easy|]. cbn.
    destruct (entry_dec first (cell c)); [split; [lia | assumption]|]. intros [|[]%IH]; [easy|].
    split; [lia | assumption].
  Qed.

  Lemma same_value l m : l < labels -> m < labels -> nth l values [] = nth m values [] -> l = m.
  Proof. rewrite <- labels_are_values. apply NoDup_nth, obeys. Qed.

  Lemma table_counts l : l < labels -> nth l table 0 = count all (nth l values []).
  Proof.
    intros inside. unfold table. rewrite <- (map_nth (count all)). apply nth_indep.
    now rewrite map_length, labels_are_values.
  Qed.

  Lemma pattern_at c : c < size p -> nth c pattern 0 = label c.
  Proof.
    intros inside. unfold pattern. rewrite (nth_indep _ 0 (label 0)) by now rewrite map_length, seq_length.
    now rewrite map_nth, seq_nth.
  Qed.

  Lemma pattern_in_stock l : count_occ Nat.eq_dec pattern l <= nth l table 0.
  Proof.
    destruct (in_dec Nat.eq_dec l pattern) as [(c & <- & ?%in_seq)%in_map_iff | ->%(count_occ_not_In Nat.eq_dec)];
      [|lia].
    rewrite table_counts by (apply label_names; lia). unfold pattern, all, count.
    assert (inside : Forall (fun c => c < size p) (seq 0 (size p))) by (apply Forall_forall; intros ? ?%in_seq; lia).
    revert inside. generalize (seq 0 (size p)). intros places.
    induction 1 as [|other rest [_ named]%label_names _ IH]; [reflexivity|]. cbn [map count_occ].
    destruct (Nat.eq_dec _ _), (entry_dec _ _); lia || congruence.
  Qed.

  Lemma label_is_allowed c : c < size p -> In (label c) (filter (may_hold table c) (seq 0 labels)).
  Proof.
    intros [inside named]%label_names. apply filter_In. split; [apply in_seq; lia|].
    apply andb_true_intro. split; apply forallb_forall.
    - intros m ?%in_seq. destruct (Nat.eqb_spec (nth m (listed p) 0) c) as [here|]; [|reflexivity].
      apply Nat.eqb_eq, same_value; [lia ..|]. rewrite named, <- here, <- (map_nth cell).
      apply nth_indep. fold values. rewrite labels_are_values. lia.
    - intros twin [? alike]%(proj1 (Forall_forall _ _) (equally_frequent obeys)).
      destruct (Nat.eqb_spec (fst twin) c) as [here|]; [|reflexivity]. apply Nat.eqb_eq.
      rewrite !table_counts; congruence.
  Qed.

  Lemma own_pattern_is_dismissed : search = true -> is_dismissed table pattern = true.
  Proof.
    destruct (all_listed obeys) as (distinct & covered & occur).
    assert (whole : list_sum table = size p).
    { apply Nat2Z.inj. rewrite <- (seq_length (size p) 0), <- (map_length cell). fold all.
      rewrite <- (counts_add_up _ _ distinct covered). unfold table. generalize values. intros items.
      induction items; simpl list_sum; rewrite ?weigh_cons; [reflexivity | lia]. }
    unfold search. rewrite <- whole at 1.
    replace labels with (length table) at 1 by (unfold table; now rewrite map_length, labels_are_values).
    intros passed%every_split_sound; [|apply Forall_map, Forall_forall; intros e ?%occur; now apply count_occ_In].
    cbn zeta in passed. destruct (existsb _ _) eqn:stuck.
    - apply existsb_exists in stuck as (own & (c & <- & ?%in_rev%in_seq)%in_map_iff &
      empty%Nat.eqb_eq%length_zero_iff_nil).
      pose proof (label_is_allowed c ltac:(lia)) as allowed. now rewrite empty in allowed.
    - apply (every_choice_sound _ _ _ label) in passed; rewrite ?app_nil_r in *;
      [assumption | | apply pattern_in_stock].
      intros c ?%in_seq. apply label_is_allowed. lia.
  Qed.

  (** The constants solve the equations, and so do they with any multiple of one variable's coefficients added. *)
  Definition member (t : nat) (times : Z) : point := fun l => (value 0 l + times * value (S t) l)%Z.

  Lemma members_solve t times : exists L, solve labels (equations table pattern) = Some L /\ holds L (member t times).
  Proof.
    apply solve_sound.
    - intros l beyond. unfold member, value. rewrite nth_overflow by now rewrite labels_are_values. cbn. lia.
    - apply Forall_map, Forall_forall. intros rule is_rule.
      pose proof (proj1 (Forall_forall _ _) (within obeys) _ is_rule) as [last_inside inside]%Forall_cons_iff.
      pose proof (proj1 (Forall_forall _ _) (described obeys) _ is_rule) as sums.
      assert (by_labels : forall s, weigh (value s) (map (fun c => nth c pattern 0) (fst rule)) =
                                    weigh (coefficient s) (map cell (fst rule))).
      { intros s. rewrite !weigh_map. apply weigh_ext. intros c small%(proj1 (Forall_forall _ _) inside).
        unfold value. now rewrite pattern_at, (proj2 (label_names c small)). }
      unfold solves, member. cbn [fst snd]. destruct (label_names _ last_inside) as [? named].
      rewrite weigh_add, weigh_scale, !by_labels, !sums, pattern_at, table_counts, named by assumption. cbn. lia.
  Qed.

  Theorem search_sound : search = true -> exists L, is_harmless L = true /\ forall t times, holds L (member t times).
  Proof.
    intros dismissed%own_pattern_is_dismissed. unfold is_dismissed in dismissed.
    destruct (members_solve 0 0) as (L & solved & _). rewrite solved in dismissed.
    assert (members : forall t times, holds L (member t times)).
    { intros t times. destruct (members_solve t times) as (L' & ? & ?). congruence. }
    apply orb_prop in dismissed as [tie | ?]; [exfalso | eauto].
    apply existsb_exists in tie as (l & ?%in_seq & (m & ?%in_seq & tied)%existsb_exists).
    assert (sized : forall i, i < labels -> length (nth i values []) = width).
    { intros i ?. apply (proj1 (Forall_forall _ _) (one_width obeys)), obeys, nth_In. now rewrite labels_are_values. }
    enough (l = m) by lia. apply same_value; [lia ..|]. apply (nth_ext _ _ 0%Z 0%Z); [rewrite !sized; lia|]. intros t _.
    pose proof (ties_sound _ _ _ _ tied (members (pred t) 0%Z)).
    pose proof (ties_sound _ _ _ _ tied (members (pred t) 1%Z)).
    unfold member, value, coefficient in *. destruct t; cbn [pred] in *; lia.
  Qed.
End Search.
