(** Sums over a cube, and the frequency of an end in any cube of order [S m] whose ends are distinct. *)

From Coq Require Import List ZArith Lia Bool.
From Sdsq Require Import Statement Lists Sums Bounded.
Import ListNotations.
Open Scope Z_scope.

Lemma sum_swap n (f : nat -> nat -> Z) : sum n (fun i => sum n (f i)) = sum n (fun j => sum n (fun i => f i j)).
Proof. apply weigh_swap. Qed.

Lemma sum_except n f excluded : (excluded < n)%nat ->
  sum n (fun i => if (i =? excluded)%nat then 0 else f i) = sum n f - f excluded.
Proof.
  intros in_range. rewrite (sum_ext _ _ (fun i => f i + if (i =? excluded)%nat then - f i else 0)).
  - rewrite sum_add, (sum_single n (fun i => if (i =? excluded)%nat then _ else _) excluded), Nat.eqb_refl; auto.
    now intros i _ ->%Nat.eqb_neq.
  - intros i _. destruct (i =? excluded)%nat; lia.
Qed.

Definition cube_sum n (f : nat -> nat -> nat -> Z) := sum n (fun i => sum n (fun j => sum n (f i j))).

Lemma cube_sum_ext n f f' : (forall i j k, (i < n)%nat -> (j < n)%nat -> (k < n)%nat -> f i j k = f' i j k) ->
  cube_sum n f = cube_sum n f'.
Proof. intros equal. do 3 (apply sum_ext; intros). now apply equal. Qed.

Lemma cube_sum_add n f f' : cube_sum n (fun i j k => f i j k + f' i j k) = cube_sum n f + cube_sum n f'.
Proof. unfold cube_sum. do 2 (rewrite <- sum_add; apply sum_ext; intros). apply sum_add. Qed.

Lemma cube_sum_rotate n f : cube_sum n (fun i j k => f j k i) = cube_sum n f.
Proof. unfold cube_sum. rewrite sum_swap. apply sum_ext. intros. apply sum_swap. Qed.

Lemma weigh_list_prod {A B} (w : A * B -> Z) outer inner :
  weigh w (list_prod outer inner) = weigh (fun a => weigh (fun b => w (a, b)) inner) outer.
Proof. induction outer as [|a rest IH]; [reflexivity|]. cbn [list_prod]. now rewrite weigh_app, weigh_map, IH. Qed.

Lemma weigh_partition {A} (w : A -> Z) predicate items :
  weigh w items = weigh w (filter predicate items) + weigh (fun a => if predicate a then 0 else w a) items.
Proof.
  induction items as [|a rest IH]; [reflexivity|]. cbn [filter]. rewrite !weigh_cons.
  destruct (predicate a); rewrite ?weigh_cons; lia.
Qed.

Lemma NoDup_list_prod {A B} (outer : list A) (inner : list B) :
  NoDup outer -> NoDup inner -> NoDup (list_prod outer inner).
Proof.
  intros outer_distinct inner_distinct. induction outer_distinct as [|a rest absent _ IH]; [constructor|].
  apply NoDup_append; [apply NoDup_map_in; congruence | assumption |].
  now intros ? (b & <- & _)%in_map_iff []%in_prod_iff.
Qed.

Definition indicator (value entry : Z) := if entry =? value then 1 else 0.

Lemma count_occ_as_sum items value : Z.of_nat (count_occ Z.eq_dec items value) = weigh (indicator value) items.
Proof.
  induction items as [|a rest IH]; [reflexivity|]. rewrite weigh_cons, <- IH. unfold indicator. cbn [count_occ].
  destruct (Z.eq_dec a value), (Z.eqb_spec a value); lia.
Qed.

Section Counts.
  Variables (m : nat) (c : nat -> nat -> nat -> Z).

  Definition is_end i j k := (i <= m /\ j <= m /\ k <= m /\ (i = m \/ j = m \/ k = m))%nat.
  Definition value_frequency value := Z.of_nat (count_occ Z.eq_dec (entries_at c (places (S m))) value).
  Let end_positions := filter (fun '(i, j, k) => existsb (Nat.eqb (S m - 1)) [i; j; k]) (places (S m)).

  Lemma in_places i j k : In (i, j, k) (places (S m)) <-> (i <= m /\ j <= m /\ k <= m)%nat.
  Proof. unfold places, pairs. rewrite !in_prod_iff, !in_seq. lia. Qed.

  Lemma in_end_positions i j k : In (i, j, k) end_positions <-> is_end i j k.
  Proof.
    unfold end_positions, is_end. rewrite filter_In, in_places. cbn [existsb].
    rewrite orb_false_r, !orb_true_iff, !Nat.eqb_eq. lia.
  Qed.

  Lemma in_ends i j k : is_end i j k -> In (c i j k) (ends (S m) c).
  Proof. intros at_end. apply in_map_iff. exists (i, j, k). split; [reflexivity | now apply in_end_positions]. Qed.

  Lemma NoDup_ends :
    (forall i j k i' j' k', is_end i j k -> is_end i' j' k' -> c i j k = c i' j' k' -> (i, j, k) = (i', j', k')) ->
    NoDup (ends (S m) c).
  Proof.
    intros injective. apply NoDup_map_in.
    - intros [[i j] k] [[i' j'] k'] ?%in_end_positions ?%in_end_positions. now apply injective.
    - apply NoDup_filter. repeat apply NoDup_list_prod; apply seq_NoDup.
  Qed.

  (** An end occurs once among the ends, and otherwise only in inner cells. *)
  Lemma end_frequency value : NoDup (ends (S m) c) -> In value (ends (S m) c) ->
    value_frequency value = 1 + cube_sum m (fun i j k => indicator value (c i j k)).
  Proof.
    intros distinct member. unfold value_frequency, entries_at. rewrite count_occ_as_sum, weigh_map.
    rewrite (weigh_partition _ (fun '(i, j, k) => existsb (Nat.eqb (S m - 1)) [i; j; k])). f_equal.
    - rewrite <- weigh_map, <- count_occ_as_sum. apply (f_equal Z.of_nat (y := 1%nat)). now apply NoDup_count_occ'.
    - unfold places, pairs. rewrite !weigh_list_prod. replace (S m - 1)%nat with m by lia. cbn [existsb].
      assert (drop_last : forall f f', f m = 0 -> (forall i, (m =? i)%nat = false -> f i = f' i) ->
        weigh f (seq 0 (S m)) = sum m f').
      { intros f f' zero equal. fold (sum (S m) f). rewrite sum_succ, zero, Z.add_0_r.
        apply sum_ext. intros. apply equal, Nat.eqb_neq. lia. }
      apply drop_last; [do 2 (apply weigh_zero; intros); now rewrite Nat.eqb_refl | intros i ->].
      apply drop_last; [apply weigh_zero; intros; now rewrite Nat.eqb_refl | intros j ->].
      apply drop_last; [now rewrite Nat.eqb_refl | now intros k ->].
  Qed.

  Definition describes_end (line : nat -> Z) := sum (S m) line = value_frequency (line m).

  (** The rule for lines, by coordinates. *)
  Lemma cube_lines_iff :
    Forall (fun line => total line = value_frequency (last line 0)) (cube_lines (S m) c) <->
    forall i j, (i <= m)%nat -> (j <= m)%nat ->
      Forall describes_end [fun t => c t i j; fun t => c i t j; c i j].
  Proof.
    assert (by_index : forall line : nat -> Z,
      total (map line (seq 0 (S m))) = value_frequency (last (map line (seq 0 (S m))) 0) <-> describes_end line).
    { intros line. rewrite seq_S at 2. rewrite map_app. cbn [map]. now rewrite last_last. }
    unfold cube_lines, pairs. rewrite Forall_flat_map, Forall_forall. split.
    - intros rule i j ? ?. lapply (rule (i, j)); [|rewrite in_prod_iff, !in_seq; lia].
      rewrite Forall_map. apply Forall_impl, by_index.
    - intros rule [i j] [?%in_seq ?%in_seq]%in_prod_iff. apply Forall_map.
      eapply Forall_impl; [apply by_index | apply rule; lia].
  Qed.
End Counts.
