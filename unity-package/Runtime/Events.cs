using System;
using System.Runtime.InteropServices;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Turns the lifecycle's events into Unity's calls.</summary>
    internal static class Events
    {
        /// <summary>Brings the objects into line with what a script has just done.</summary>
        public static void Follow()
        {
            MoteRuntime.Life.Follow();
            Take(0);
        }

        /// <summary>Takes every event that cannot wait, and others for this long.</summary>
        public static void Take(double milliseconds)
        {
            double deadline = Time.realtimeSinceStartupAsDouble + milliseconds / 1000;
            MoteLifeEvent next;
            while (MoteRuntime.IsRunning && MoteRuntime.Life.Poll(Time.realtimeSinceStartupAsDouble < deadline, out next))
            {
                Component subject = Keys.Find<Component>(next.key);
                if (subject != null)
                    Show(next, subject);
            }
        }

        static unsafe void Show(MoteLifeEvent next, Component subject)
        {
            MoteCloud cloud = subject.GetComponent<MoteCloud>();
            switch (next.kind)
            {
                case MoteLifeEventKind.Opened:
                    cloud.Bind(true);
                    break;
                case MoteLifeEventKind.Failed:
                    cloud.Fail(new MoteException(next.result, Utf8.Read(next.text)));
                    break;
                case MoteLifeEventKind.Warned:
                    cloud.Warn(Utf8.Read(next.text));
                    break;
                case MoteLifeEventKind.Edited:
                    var change = new byte[next.byte_count];
                    Marshal.Copy((IntPtr)next.bytes, change, 0, change.Length);
                    cloud.AnnounceEdit(change);
                    break;
                case MoteLifeEventKind.PieceAdded:
                    cloud.AddPiece(next);
                    break;
                case MoteLifeEventKind.PieceRestored:
                    cloud.Restore(next);
                    break;
                case MoteLifeEventKind.PieceFound:
                    cloud.Bind(false);
                    break;
                case MoteLifeEventKind.PieceLost:
                    cloud.StandAlone();
                    break;
                case MoteLifeEventKind.Hidden:
                case MoteLifeEventKind.Shown:
                    cloud.gameObject.SetActive(next.kind == MoteLifeEventKind.Shown);
                    break;
                case MoteLifeEventKind.Freed:
                    cloud.Bind(false);
                    MoteRuntime.Destroy(cloud.gameObject);
                    break;
                case MoteLifeEventKind.ShapeChanged:
                    ((MoteStaticBody)subject).SetPart(next);
                    break;
                case MoteLifeEventKind.HullsReady:
                    subject.GetComponent<MoteRigidBody>().SetHulls(next);
                    break;
                case MoteLifeEventKind.Held:
                    Movers.PutBack(subject, next.position.ToUnity(), next.velocity.ToUnity());
                    break;
                case MoteLifeEventKind.PassingStarted:
                case MoteLifeEventKind.PassingEnded:
                    subject.GetComponent<MoteRigidBody>().LetPass(Keys.Find<Component>(next.other), next.kind == MoteLifeEventKind.PassingStarted);
                    break;
            }
        }
    }
}
