(** A program that solves linear equations in integers, proved to lose no solution. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums Vectors.
Import ListNotations.
Open Scope Z_scope.

(** A value for each unknown. *)
Definition point := nat -> Z.
Definition at_ (v : list Z) : point := fun l => coefficient l v.

Fixpoint spans (directions : list (list Z)) (x : point) : Prop :=
  match directions with
  | [] => forall l, x l = 0
  | v :: rest => exists k y, spans rest y /\ forall l, x l = k * at_ v l + y l
  end.

(** An origin, and the directions in which whole steps may be taken from it. *)
Definition lattice := (list Z * list (list Z))%type.
Definition holds (L : lattice) (x : point) := exists y, spans (snd L) y /\ forall l, x l = at_ (fst L) l + y l.

(** An equation lists unknowns, each as often as it counts, and their sum. *)
Definition equation := (list nat * Z)%type.
Definition solves (x : point) (e : equation) := weigh x (fst e) = snd e.

Section OneEquation.
  Variable terms : list nat.
  Definition slope (v : list Z) := weigh (at_ v) terms.

  (** Euclid's algorithm, until the second direction no longer changes the sum. [None] if it takes too long. *)
  Fixpoint euclid (fuel : nat) (u v : list Z) : option (list Z * list Z) :=
    if slope v =? 0 then Some (u, v) else
    match fuel with O => None | S less => euclid less v (add_multiple u (- (slope u / slope v)) v) end.

  Lemma euclid_sound fuel u v u' v' : euclid fuel u v = Some (u', v') ->
    slope v' = 0 /\ forall i j, exists i' j', forall l, i * at_ u l + j * at_ v l = i' * at_ u' l + j' * at_ v' l.
  Proof.
    revert u v. induction fuel as [|fuel IH]; intros u v; cbn [euclid]; destruct (Z.eqb_spec (slope v) 0);
      try discriminate; try (intros [= <- <-]; eauto).
    intros [flat same]%IH. split; [assumption|]. intros i j.
    destruct (same (j + i * (slope u / slope v)) i) as (i' & j' & equal). exists i', j'. intros l.
    rewrite <- equal. unfold at_. rewrite coefficient_add_multiple. ring.
  Qed.

  (** Other directions for the same points, of which only the first changes the sum. *)
  Fixpoint sweep (u : list Z) (others : list (list Z)) : option (list Z * list (list Z)) :=
    match others with
    | [] => Some (u, [])
    | v :: rest =>
      match sweep v rest with None => None | Some (w, flat) =>
      match euclid 40 u w with None => None | Some (u', w') => Some (u', w' :: flat) end end
    end.

  Lemma sweep_sound u others u' flat : sweep u others = Some (u', flat) ->
    Forall (fun v => slope v = 0) flat /\ forall x, spans (u :: others) x -> spans (u' :: flat) x.
  Proof.
    revert u u' flat. induction others as [|v rest IH]; intros u u' flat; cbn [sweep]; [now intros [= <- <-]|].
    destruct (sweep v rest) as [[w more]|] eqn:swept; [|discriminate].
    destruct (euclid 40 u w) as [[first w']|] eqn:divided; [intros [= <- <-] | discriminate].
    apply IH in swept as [all_flat kept]. apply euclid_sound in divided as [is_flat same]. split; [now constructor|].
    intros x (i & y & (j & z & inside & y_is)%kept & x_is). destruct (same i j) as (i' & j' & equal).
    exists i', (fun l => j' * at_ w' l + z l). split; [now exists j', z|].
    intros l. specialize (equal l). rewrite x_is, y_is. lia.
  Qed.

  Lemma weigh_step x k v y : (forall l, x l = k * at_ v l + y l) -> weigh x terms = k * slope v + weigh y terms.
  Proof. intros x_is. unfold slope. rewrite <- weigh_scale, <- weigh_add. now apply weigh_ext. Qed.

  Lemma flat_spans flat : Forall (fun v => slope v = 0) flat -> forall x, spans flat x -> weigh x terms = 0.
  Proof.
    induction 1 as [|v rest is_flat _ IH]; intros x; [intros zero; now apply weigh_zero|].
    intros (k & y & ?%IH & ->%weigh_step). nia.
  Qed.

  (** The points with this sum, or [None] if there are none. Where Euclid takes too long, all points stay. *)
  Definition require (wanted : Z) (L : lattice) : option lattice :=
    let (origin, directions) := L in
    let missing := wanted - slope origin in
    match directions with
    | [] => if missing =? 0 then Some L else None
    | first :: others =>
      match sweep first others with
      | None => Some L
      | Some (u, flat) =>
        if slope u =? 0 then (if missing =? 0 then Some L else None)
        else if missing mod slope u =? 0 then Some (add_multiple origin (missing / slope u) u, flat) else None
      end
    end.

  Lemma require_sound wanted L x : holds L x -> solves x (terms, wanted) ->
    exists L', require wanted L = Some L' /\ holds L' x.
  Proof.
    unfold solves. cbn [fst snd]. destruct L as [origin directions]. intros held <-.
    pose proof held as (y & spanned & x_is). cbn [fst snd require] in *.
    replace (weigh x terms - slope origin) with (weigh y terms) by (rewrite (weigh_step x 1 origin y); [lia | intros;
      rewrite x_is; lia]).
    destruct directions as [|first others]; [rewrite (flat_spans [] (Forall_nil _) y spanned); cbn; eauto|].
    destruct (sweep first others) as [[u flat]|] eqn:swept; [|eauto].
    apply sweep_sound in swept as [all_flat kept]. destruct (kept y spanned) as (k & z & inside & y_is).
    rewrite (weigh_step _ _ _ _ y_is), (flat_spans _ all_flat _ inside), Z.add_0_r.
    destruct (Z.eqb_spec (slope u) 0) as [-> | sloped]; [rewrite Z.mul_0_r; cbn; eauto|].
    rewrite Z.mod_mul, Z.div_mul by assumption. eexists. split; [reflexivity|]. exists z. split; [assumption|].
    intros l. rewrite x_is, y_is. unfold at_. cbn [fst]. rewrite coefficient_add_multiple. lia.
  Qed.
End OneEquation.

Fixpoint narrow (equations : list equation) (L : lattice) : option lattice :=
  match equations with
  | [] => Some L
  | (terms, wanted) :: rest => match require terms wanted L with Some L' => narrow rest L' | None => None end
  end.

Lemma narrow_sound equations x : Forall (solves x) equations ->
  forall L, holds L x -> exists L', narrow equations L = Some L' /\ holds L' x.
Proof.
  induction 1 as [|[terms wanted] rest solved _ IH]; intros L held; cbn [narrow]; [eauto|].
  destruct (require_sound _ _ _ _ held solved) as (L' & -> & ?). auto.
Qed.

Fixpoint axes (unknowns : nat) : list (list Z) :=
  match unknowns with O => [] | S m => (repeat 0 m ++ [1]) :: axes m end.

Lemma axes_span unknowns x : (forall l, (unknowns <= l)%nat -> x l = 0) -> spans (axes unknowns) x.
Proof.
  revert x. induction unknowns as [|m IH]; intros x beyond; [intros l; apply beyond; lia|].
  assert (axis : forall l, at_ (repeat 0 m ++ [1]) l = if (l =? m)%nat then 1 else 0).
  { clear. induction m as [|m IH]; intros [|l]; try reflexivity; [now destruct l | apply IH]. }
  exists (x m), (fun l => if (l =? m)%nat then 0 else x l).
  split; [apply IH|]; intros l; rewrite ?axis; destruct (Nat.eqb_spec l m); subst; try lia. intros. apply beyond. lia.
Qed.

Definition solve (unknowns : nat) (equations : list equation) := narrow equations ([], axes unknowns).

Theorem solve_sound unknowns equations x : (forall l, (unknowns <= l)%nat -> x l = 0) -> Forall (solves x) equations ->
  exists L, solve unknowns equations = Some L /\ holds L x.
Proof.
  intros beyond solved. apply (narrow_sound _ _ solved). exists x. split; [now apply axes_span|].
  intros l. unfold at_. cbn [fst]. now rewrite coefficient_nil.
Qed.

(** ** What can be read off a lattice *)

Definition ties (L : lattice) (l m : nat) := forallb (fun v => at_ v l =? at_ v m) (fst L :: snd L).

Lemma ties_sound L l m x : ties L l m = true -> holds L x -> x l = x m.
Proof.
  intros [origin%Z.eqb_eq alike]%andb_prop (y & spanned & x_is). rewrite !x_is, origin. f_equal. clear x_is.
  revert y spanned. induction (snd L) as [|v rest IH]; intros y; [now intros zero; rewrite !zero|].
  apply andb_prop in alike as [same%Z.eqb_eq alike]. intros (k & z & equal%(IH alike) & y_is). rewrite !y_is.
  congruence.
Qed.

Definition is_point (L : lattice) := match snd L with [] => true | _ => false end.

Lemma is_point_sound L x l : is_point L = true -> holds L x -> x l = at_ (fst L) l.
Proof. destruct L as [origin []]; [|discriminate]. intros _ (y & zero & ->). rewrite (zero l). lia. Qed.
