using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Mote's part of the GameObject menu, and of the Hierarchy's.</summary>
    internal static class CreateMenu
    {
        const string Menu = "GameObject/Mote/";
        /// <summary>Beside Unity's own kinds of object.</summary>
        const int Priority = 10;

        [MenuItem(Menu + "Cloud From File...", false, Priority)]
        static void CloudFromFile(MenuCommand command)
        {
            string file = ScanPicker.Ask();
            if (file != null)
                ScanPicker.Assign(Create<MoteCloud>(ScanPicker.NameOf(file), command), file);
        }

        [MenuItem(Menu + "Empty Cloud", false, Priority)]
        static void EmptyCloud(MenuCommand command) => Create<MoteCloud>("Cloud", command);

        /// <summary>One that is made under a cloud clips that cloud, and starts at half its size.</summary>
        [MenuItem(Menu + "Clip", false, Priority)]
        static void Clip(MenuCommand command)
        {
            MoteClip clip = Create<MoteClip>("Clip", command);
            MoteCloud cloud = clip.GetComponentInParent<MoteCloud>();
            if (cloud == null)
                return;
            if (cloud.IsOpen)
                clip.transform.Place(Matrix4x4.TRS(cloud.Bounds.center, Quaternion.identity, Vector3.Max(cloud.Bounds.size / 2, Vector3.one / 10)));
            Undo.RecordObject(cloud, "Create Clip");
            cloud.Clips.Add(clip);
            PrefabUtility.RecordPrefabInstancePropertyModifications(cloud);
        }

        [MenuItem(Menu + "Render Settings", false, Priority)]
        static void RenderSettings(MenuCommand command) => Create<MoteRenderSettings>("Mote Render Settings", command);

        static T Create<T>(string name, MenuCommand command) where T : Component
        {
            GameObject made = ObjectFactory.CreateGameObject(name, typeof(T));
            ObjectFactory.PlaceGameObject(made, command.context as GameObject);
            return made.GetComponent<T>();
        }
    }
}
