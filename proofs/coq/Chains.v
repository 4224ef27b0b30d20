(** A square whose constants are small grows for ever, with its kinds and variables. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Grids Step Growth Steps.
Import ListNotations.
Open Scope Z_scope.

(** Such a square holds none of the values that any later step needs. *)
Definition small (n : nat) (g : grid) := Forall (fun e => Z.abs (coefficient 0 e) < Z.of_nat n) (cells n g).

Definition number (k : nat) (v : Z) : entry := v :: repeat 0 k.
Definition new_value (n : nat) : symbol -> Z := numbers n 0 (Z.of_nat n + 3).
Definition new_number (n k : nat) (x : symbol) : entry := number k (new_value n x).

Lemma coefficient_number k v t : coefficient t (number k v) = target t v.
Proof. destruct t; [reflexivity | apply nth_repeat]. Qed.

Lemma new_values n v : (exists x, v = new_value n x) <-> Z.of_nat n <= Z.abs v < Z.of_nat n + 4.
Proof.
  split; [intros ([] & ->); cbn; lia|]. intros range.
  assert (In v (map (new_value n) symbols)) as (x & <- & _)%in_map_iff by (cbn; lia). eauto.
Qed.

Lemma some_step_fits n k g : (3 <= n)%nat -> small n g -> exists st, fits st (new_number n k) n g.
Proof.
  intros order is_small.
  assert (enough : forall st, lists_symbols st ->
    (forall t, balanced st n t (numbers n t (target t (Z.of_nat n + 3)))) -> exists st, fits st (new_number n k) n g).
  { intros st listed balance. exists st. split; [lia | | assumption | |].
    - intros t. generalize (balance t). apply balanced_ext. intros x. unfold new_number.
      rewrite coefficient_number. now destruct t, x.
    - intros x y [= same]. destruct x, y; cbn in same; reflexivity || lia.
    - intros x old. apply (proj1 (Forall_forall _ _) is_small) in old. destruct x; cbn in old; lia. }
  destruct (Nat.Even_or_Odd (n - 3)) as [[j parity] | [j parity]].
  - apply (enough odd_step); [apply steps_list_symbols|]. replace n with (3 + 2 * j)%nat by lia.
    apply odd_step_balanced.
  - apply (enough even_step); [apply steps_list_symbols|]. replace n with (4 + 2 * j)%nat by lia.
    apply even_step_balanced.
Qed.

Section OneStep.
  Variables (st : step) (n k : nat) (g : grid).
  Hypothesis fit : fits st (new_number n k) n g.
  Let larger := grown st (new_number n k) n g.

  Lemma grown_small : small n g -> small (n + 4) larger.
  Proof.
    unfold small. rewrite !Forall_forall. intros is_small e [old%is_small | (x & ->)]%(in_grown _ _ _ _ fit); [lia|].
    destruct x; cbn; lia.
  Qed.

  Lemma grown_variables : has_variables n g k -> has_variables (n + 4) larger k.
  Proof.
    intros [lengths independent]. rewrite Forall_forall in lengths. split.
    - apply Forall_forall. intros e [old | (x & ->)]%(in_grown _ _ _ _ fit); [auto|]. cbn. now rewrite repeat_length.
    - intros weight cancels. apply independent. revert cancels. apply incl_Forall.
      intros e old. apply (in_grown _ _ _ _ fit). auto.
  Qed.

  Lemma grown_minimal : k = O -> minimal n g -> minimal (n + 4) larger.
  Proof.
    intros plain values v. unfold larger. rewrite (in_grown _ _ _ _ fit), (values v), plain.
    assert ((exists x, [v] = new_number n 0 x) <-> exists x, v = new_value n x) as ->.
    { split; intros (x & same); exists x; [now injection same | now subst]. }
    rewrite new_values. lia.
  Qed.
End OneStep.

Definition lasts (k : nat) (kind : nat -> grid -> Prop) := forall st n g,
  fits st (new_number n k) n g -> kind n g -> kind (n + 4)%nat (grown st (new_number n k) n g).

Lemma kinds_last k : lasts k magic /\ lasts k perfect /\ lasts 0 minimal.
Proof. split; [|split]; intros st n g fit; auto using grown_magic, grown_perfect, grown_minimal. Qed.

(** Four small squares of consecutive orders give every order from there on. *)
Theorem every_order_from first k kinds : (3 <= first)%nat -> Forall (lasts k) kinds ->
  (forall n, (first <= n < first + 4)%nat -> exists_square n k (small :: kinds)) ->
  forall n, (first <= n)%nat -> exists_square n k (small :: kinds).
Proof.
  intros least lasting starts n. induction n as [n IH] using lt_wf_ind. intros order.
  destruct (le_lt_dec (first + 4) n); [|apply starts; lia].
  destruct (IH (n - 4)%nat) as (g & variables & rules & [is_small has_kinds]%Forall_cons_iff); [lia ..|].
  destruct (some_step_fits (n - 4) k g) as (st & fit); [lia | assumption|].
  replace n with (n - 4 + 4)%nat by lia. exists (grown st (new_number (n - 4) k) (n - 4) g).
  split; [now apply grown_variables|]. split; [now apply grown_self_descriptive|].
  constructor; [now apply grown_small|]. rewrite Forall_forall in *. intros kind asked.
  exact (lasting kind asked _ _ _ fit (has_kinds kind asked)).
Qed.
