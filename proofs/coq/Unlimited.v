(** Each free step adds a variable, so their number has no limit. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Grids Step Growth Steps Chains.
Import ListNotations.
Open Scope Z_scope.

(** ** Room for one more variable, whose coefficient is 0 everywhere *)

Definition widen (e : entry) : entry := e ++ [0].
Definition widened (g : grid) : grid := fun i j => widen (g i j).

Lemma coefficient_widen t e : coefficient t (widen e) = coefficient t e.
Proof. revert t. induction e as [|first rest IH]; intros [|t]; try reflexivity; [now destruct t | apply IH]. Qed.

Lemma widen_injective : FinFun.Injective widen.
Proof. intros e e'. apply app_inv_tail. Qed.

Lemma widened_cells n g : cells n (widened g) = map widen (cells n g).
Proof. apply map_cells. Qed.

Lemma widened_self_descriptive n g : (0 < n)%nat -> self_descriptive n g -> self_descriptive n (widened g).
Proof.
  intros order (described & distinct & covered).
  assert (listed : border n (widened g) = map widen (border n g)) by now apply map_border.
  assert (kept : forall f, describes_last n g (map f (seq 0 n)) ->
                           describes_last n (widened g) (map (fun i => widen (f i)) (seq 0 n))).
  { intros f. unfold describes_last. rewrite !last_of_line, !describes_iff by assumption. intros sums t.
    unfold frequency. rewrite widened_cells, <- (count_occ_map widen entry_dec _ widen_injective).
    etransitivity; [|apply sums]. rewrite !weigh_map. apply weigh_ext. intros. apply coefficient_widen. }
  split; [|rewrite listed, widened_cells; auto using incl_map, FinFun.Injective_map_NoDup, widen_injective].
  rewrite every_line in *. intros i [row column]%described. split; [exact (kept _ row) | exact (kept _ column)].
Qed.

(** ** The step in which d is that variable *)

Definition variable (k : nat) (times : Z) : entry := 0 :: repeat 0 k ++ [times].
Definition free_entry (n k : nat) (x : symbol) : entry :=
  match x with d => variable k 1 | d' => variable k (-1) | _ => new_number n (S k) x end.

Lemma coefficient_variable k times t : coefficient t (variable k times) = if (t =? S k)%nat then times else 0.
Proof.
  destruct t as [|t]; [reflexivity|]. cbn. revert t.
  induction k as [|k IH]; intros [|t]; try reflexivity; [now destruct t | apply IH].
Qed.

Section FreeStep.
  Variables (j k : nat) (g : grid).
  Let n := (3 + 2 * j)%nat.
  Hypotheses (variables : has_variables n g k) (is_small : small n g).
  Let larger := grown free_step (free_entry n k) n (widened g).

  Lemma old_entry e : In e (cells n (widened g)) ->
    length e = S (S k) /\ coefficient (S k) e = 0 /\ Z.abs (coefficient 0 e) < Z.of_nat n.
  Proof.
    rewrite widened_cells. intros (old & <- & inside)%in_map_iff. rewrite !coefficient_widen.
    pose proof (proj1 (Forall_forall _ _) (proj1 variables) _ inside) as size. cbn beta in size.
    split; [unfold widen; rewrite app_length; cbn; lia|].
    split; [apply nth_overflow; lia | exact (proj1 (Forall_forall _ _) is_small _ inside)].
  Qed.

  Lemma coefficient_free_entry t x :
    coefficient t (free_entry n k x) = numbers n t (if (t =? S k)%nat then 1 else 0) x.
  Proof.
    destruct x; unfold free_entry, new_number; rewrite ?coefficient_number, ?coefficient_variable;
      destruct (t =? S k)%nat; now destruct t.
  Qed.

  Lemma free_step_fits : fits free_step (free_entry n k) n (widened g).
  Proof.
    assert (order : (3 <= n)%nat) by (unfold n; lia). split; [lia | | apply steps_list_symbols | |].
    - intros t. eapply balanced_ext; [|apply free_step_balanced]. intros x. symmetry. apply coefficient_free_entry.
    - intros x y same. generalize (f_equal (coefficient 0) same), (f_equal (coefficient (S k)) same).
      rewrite !coefficient_free_entry, Nat.eqb_refl. clearbody n. destruct x, y; cbn; reflexivity || lia.
    - intros x (_ & old)%old_entry. revert old.
      rewrite !coefficient_free_entry, Nat.eqb_refl. clearbody n. destruct x; cbn; lia.
  Qed.

  Lemma one_more_variable : has_variables (n + 4) larger (S k).
  Proof.
    pose proof (in_grown _ _ _ _ free_step_fits) as holds. split.
    - apply Forall_forall. intros e [old%old_entry | (x & ->)]%holds; [tauto|].
      destruct x; cbn; rewrite ?app_length, repeat_length; cbn; lia.
    - intros weight cancels. rewrite Forall_forall in cancels.
      assert (by_parts : forall e, In e (cells (n + 4) larger) ->
        sum k (fun t => weight t * coefficient (S t) e) + weight k * coefficient (S k) e = 0).
      { intros e inside. rewrite <- (sum_succ k (fun t => weight t * coefficient (S t) e)). now apply cancels. }
      assert (newest : weight k = 0).
      { specialize (by_parts (variable k 1) (proj2 (holds _) (or_intror (ex_intro _ d eq_refl)))).
        unfold sum in by_parts. rewrite weigh_zero, coefficient_variable, Nat.eqb_refl in by_parts; [lia|].
        intros t ?%in_seq. rewrite coefficient_variable. destruct (Nat.eqb_spec (S t) (S k)); lia. }
      intros t inside. destruct (Nat.eq_dec t k) as [->|]; [assumption|].
      apply (proj2 variables); [|lia]. apply Forall_forall. intros e old.
      specialize (by_parts (widen e)). rewrite newest, Z.add_0_r in by_parts. rewrite <- by_parts.
      + apply (weigh_ext (fun t => weight t * coefficient (S t) e)). intros. now rewrite coefficient_widen.
      + apply holds. left. rewrite widened_cells. now apply in_map.
  Qed.

  Lemma still_small : small (n + 4) larger.
  Proof.
    apply Forall_forall. intros e [old%old_entry | (x & ->)]%(in_grown _ _ _ _ free_step_fits); [lia|].
    rewrite coefficient_free_entry. clear. clearbody n. destruct x; cbn; lia.
  Qed.
End FreeStep.

Theorem any_number_of_variables j :
  exists_square (3 + 2 * j) 0 [small] -> forall k, exists_square (3 + 2 * (j + 2 * k)) k [small].
Proof.
  intros start. induction k as [|k (g & variables & rules & is_small%Forall_inv)]; [now rewrite Nat.add_0_r|].
  replace (3 + 2 * (j + 2 * S k))%nat with (3 + 2 * (j + 2 * k) + 4)%nat by lia.
  eexists. split; [apply (one_more_variable _ _ _ variables is_small)|]. split.
  - apply grown_self_descriptive; [now apply free_step_fits | apply widened_self_descriptive; [lia | assumption]].
  - constructor; [now apply still_small | constructor].
Qed.
